/** The mean and covariance of weighted points that arrive one by one, by Welford's update. */
export class RunningCovariance {
  readonly mean: Float64Array;
  private weight = 0;
  private readonly scatter: Float64Array;
  private readonly offset: Float64Array;

  constructor(dimension: number) {
    this.mean = new Float64Array(dimension);
    this.offset = new Float64Array(dimension);
    this.scatter = new Float64Array(dimension * dimension);
  }

  add(point: ArrayLike<number>, weight = 1): void {
    if (weight === 0) return;
    const { mean, offset, scatter } = this;
    const size = mean.length;
    const share = weight / (this.weight += weight);
    for (let i = 0; i < size; i++) {
      offset[i] = point[i] - mean[i];
      mean[i] += share * offset[i];
      const scaled = weight * (1 - share) * offset[i];
      for (let j = 0; j <= i; j++) scatter[i * size + j] += scaled * offset[j];
    }
  }

  /** Divided by the total weight, with no correction for bias. */
  covariance(): Float64Array {
    const size = this.mean.length;
    const matrix = new Float64Array(size * size);
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++)
        matrix[i * size + j] = matrix[j * size + i] = this.scatter[i * size + j] / this.weight;
    }
    return matrix;
  }
}
