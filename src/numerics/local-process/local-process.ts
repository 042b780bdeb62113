import { chooseWarp } from '../choose-warp.js';
import type { Prediction } from '../gaussian-process/gaussian-process.js';
import type { KernelName } from '../gaussian-process/kernels.js';
import type { Warp } from '../warp.js';
import { alongAxes, fitGeometry, trendColumns } from './geometry.js';
import { Patchwork } from './patchwork.js';
import { unwarping } from './unwarp.js';

/**
 * A local Gaussian process through a growing set of finite values. Its warp and lengths are fitted to
 * the first points, and again whenever those have doubled, since a first set is often too small to show the shape.
 */
export class LocalGaussianProcess {
  private fitted: {
    axes?: Float64Array;
    warp: Warp;
    unwarp: (warped: Prediction) => Prediction;
    patchwork: Patchwork;
    count: number;
  };

  constructor(
    private readonly points: Float64Array[],
    private readonly values: number[],
    private readonly kernel: KernelName,
    private readonly neighbours: number,
  ) {
    this.fitted = this.fit();
  }

  add(point: Float64Array, value: number): void {
    const { axes, warp, patchwork, count } = this.fitted;
    this.points.push(point);
    this.values.push(value);
    if (this.values.length < 2 * count) patchwork.add(alongAxes(axes, point), warp.apply(value));
    else this.fitted = this.fit();
  }

  predict(point: Float64Array): Prediction {
    const { axes, unwarp, patchwork } = this.fitted;
    return unwarp(patchwork.predict(alongAxes(axes, point)));
  }

  private fit(): LocalGaussianProcess['fitted'] {
    const warp = chooseWarp(Float64Array.from(this.values), trendColumns(this.points));
    const warped = this.values.map((value) => warp.apply(value));
    const { axes, hyperparameters } = fitGeometry(this.points, warped, this.kernel);
    const patchwork = new Patchwork(hyperparameters, this.neighbours);
    this.points.forEach((point, i) => patchwork.add(alongAxes(axes, point), warped[i]));
    return { axes, warp, unwarp: unwarping(warp, warped), patchwork, count: this.values.length };
  }
}
