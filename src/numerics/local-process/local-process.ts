import type { Prediction } from '../gaussian-process/gaussian-process.js';
import type { KernelName } from '../gaussian-process/kernels.js';
import { alongAxes, fitGeometry } from './geometry.js';
import { Patchwork } from './patchwork.js';

/**
 * A local Gaussian process through a growing set of finite values. Its lengths are fitted to the first
 * points, and again whenever those have doubled, since a first set is often too small to show the shape.
 */
export class LocalGaussianProcess {
  private fitted: { axes?: Float64Array; patchwork: Patchwork; count: number };

  constructor(
    private readonly points: Float64Array[],
    private readonly values: number[],
    private readonly kernel: KernelName,
    private readonly neighbours: number,
  ) {
    this.fitted = this.fit();
  }

  add(point: Float64Array, value: number): void {
    const { axes, patchwork, count } = this.fitted;
    this.points.push(point);
    this.values.push(value);
    if (this.values.length < 2 * count) patchwork.add(alongAxes(axes, point), value);
    else this.fitted = this.fit();
  }

  predict(point: Float64Array): Prediction {
    return this.fitted.patchwork.predict(alongAxes(this.fitted.axes, point));
  }

  private fit(): LocalGaussianProcess['fitted'] {
    const { axes, hyperparameters } = fitGeometry(this.points, this.values, this.kernel);
    const patchwork = new Patchwork(hyperparameters, this.neighbours);
    this.points.forEach((point, i) => patchwork.add(alongAxes(axes, point), this.values[i]));
    return { axes, patchwork, count: this.values.length };
  }
}
