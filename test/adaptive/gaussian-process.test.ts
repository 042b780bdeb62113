import { describe, expect, it } from 'vitest';
import { deviance, devianceGradient, fitGaussianProcess } from '../../src/numerics/gaussian-process/fit.js';
import { GaussianProcess } from '../../src/numerics/gaussian-process/gaussian-process.js';
import { KERNELS, type KernelName } from '../../src/numerics/gaussian-process/kernels.js';
import { Random } from '../../src/numerics/random.js';
import { mean, range, rowOf } from '../../src/numerics/vector.js';

const wavy = ([a, b]: Float64Array): number => Math.sin(2 * a) + 0.3 * a * b + Math.cos(b);

function sample(f: (x: Float64Array) => number, count: number, seed = 1): [Float64Array, Float64Array] {
  const points = new Random(seed).normals(2 * count);
  return [points, Float64Array.from(range(count), (i) => f(rowOf(points, 2, i)))];
}

describe.each(Object.keys(KERNELS) as KernelName[])('a Gaussian process with the %s kernel', (kernel) => {
  const settings = { kernel, trend: 'quadratic', lengths: Float64Array.of(0.7, 1.1), nugget: 1e-6 } as const;
  const [points, values] = sample(wavy, 20);
  const process = new GaussianProcess(settings, points, values);
  const x = Float64Array.of(0.3, -0.4);

  it('predicts the same whether points come at once or one by one', () => {
    let grown = new GaussianProcess(settings, points.slice(0, 16), values.slice(0, 8));
    for (let i = 8; i < 20; i++) grown = grown.with(rowOf(points, 2, i), [values[i]]);
    expect(grown.mean(x)).toBeCloseTo(process.mean(x), 9);
    expect(grown.predict(x).variance / process.predict(x).variance).toBeCloseTo(1, 6);
  });

  it('gives the leave-one-out error of really leaving a point out', () => {
    const rest = new GaussianProcess(settings, points.slice(2), values.slice(1));
    const { errors, variances } = process.leaveOneOut();
    const left = rest.predict(points.slice(0, 2));
    expect(errors[0]).toBeCloseTo(values[0] - left.mean, 8);
    expect(variances[0] / process.amplitude).toBeCloseTo(left.variance / rest.amplitude + 1e-6, 8);
  });

  it('gives the covariance by which a new point moves the mean', () => {
    const [here, there] = [x, [0.5, -0.2]].map((point) => process.predictJointly(point));
    const moved = process.with([0.5, -0.2], [there.mean + 1]).mean(x) - here.mean;
    expect(moved).toBeCloseTo(
      process.covariance(here, there) / (there.variance + 1e-6 * process.amplitude),
      6,
    );
  });

  it('differentiates its mean', () => {
    process.gradient(x).forEach((slope, k) => {
      const rise = process.mean(x.with(k, x[k] + 1e-5)) - process.mean(x.with(k, x[k] - 1e-5));
      expect(slope).toBeCloseTo(rise / 2e-5, 5);
    });
  });

  it('differentiates its likelihood', () => {
    const at = (k: number, step: number): number => {
      const lengths = settings.lengths.map((length, i) => (i === k ? length * Math.exp(step) : length));
      const nugget = 1e-6 * Math.exp(k === 2 ? step : 0);
      return deviance(new GaussianProcess({ ...settings, lengths, nugget }, points, values));
    };
    devianceGradient(process).forEach((slope, k) =>
      expect(slope).toBeCloseTo((at(k, 1e-4) - at(k, -1e-4)) / 2e-4, 4),
    );
  });
});

describe('fitting a Gaussian process', () => {
  it('matches the closed form for one point and no trend', () => {
    const settings = { kernel: 'gaussian', trend: 'none', lengths: Float64Array.of(2), nugget: 0 } as const;
    const found = new GaussianProcess(settings, Float64Array.of(0), Float64Array.of(3)).predict([2]);
    expect(found.mean).toBeCloseTo(3 * Math.exp(-0.5), 8);
    expect(found.variance).toBeCloseTo(9 * (1 - Math.exp(-1)), 8);
  });

  it('predicts a smooth function, with errors no larger than it claims', () => {
    const process = fitGaussianProcess(...sample(wavy, 50));
    const [points, values] = sample(wavy, 200, 2);
    const found = range(200).map((i) => process.predict(rowOf(points, 2, i)));
    const errors = found.map((prediction, i) => Math.abs(prediction.mean - values[i]));
    expect(errors.toSorted((a, b) => a - b)[100]).toBeLessThan(1e-3);
    expect(mean(errors.map((error, i) => Number(error < 3 * Math.sqrt(found[i].variance))))).toBeGreaterThan(
      0.9,
    );
  });

  it('gives an idle input a long length', () => {
    const { lengths } = fitGaussianProcess(...sample(([a]) => Math.sin(3 * a), 30)).hyperparameters;
    expect(lengths[1]).toBeGreaterThan(50 * lengths[0]);
  });

  it('finds the variance of noise', () => {
    const noise = new Random(3);
    const process = fitGaussianProcess(...sample((x) => wavy(x) + 0.1 * noise.normal(), 150), {
      nugget: 'fit',
    });
    expect(Math.sqrt(process.amplitude * process.hyperparameters.nugget)).toBeCloseTo(0.1, 1.3);
  });

  it('is exact on its trend, far from the points and under a large offset', () => {
    const bowl = ([a, b]: ArrayLike<number> & Iterable<number>): number => 1e6 + a * a - 3 * a * b;
    expect(fitGaussianProcess(...sample(bowl, 12), { trend: 'quadratic' }).mean([9, 7])).toBeCloseTo(
      bowl([9, 7]),
      3,
    );
  });

  it('copes with repeated points and with constant values', () => {
    const process = fitGaussianProcess(...sample(wavy, 15));
    const repeated = process.with(process.points, process.values);
    expect(repeated.mean([0.1, 0.2])).toBeCloseTo(process.mean([0.1, 0.2]), 3);
    expect(fitGaussianProcess(...sample(() => 4, 10)).predict([5, 5])).toEqual({ mean: 4, variance: 0 });
  });
});
