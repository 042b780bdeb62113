import { describe, expect, test } from 'vitest';
import type { Move } from '../../src/engines/smc-regression/moves.js';
import { curveAt, type Particle } from '../../src/engines/smc-regression/particle.js';
import { Population } from '../../src/engines/smc-regression/population.js';
import { drawParticle, type Prior } from '../../src/engines/smc-regression/prior.js';
import { Rejuvenation, sevenMoves } from '../../src/engines/smc-regression/rejuvenation.js';
import { Target } from '../../src/engines/smc-regression/target.js';
import { SinhArcsinh } from '../../src/numerics/distributions/sinh-arcsinh.js';
import { cholesky, logDeterminant, solveLower } from '../../src/numerics/matrix.js';
import { Random } from '../../src/numerics/random.js';
import { normalCdf, normalQuantile } from '../../src/numerics/standard-normal.js';
import { dot, linspace, mean, range, sum } from '../../src/numerics/vector.js';

// Wide kernels of small amplitude, so that splits and merges are often accepted.
const PRIOR: Prior = {
  predictors: 1,
  trendSize: 1,
  maxKernels: 4,
  sparsity: 0.5,
  precisionShape: 2,
  precisionScale: 0.2,
  amplitudeShape: 1,
  amplitudeScale: 0.2,
  noiseShape: 1,
  noiseRate: 0.5,
  noiseVariation: 0.5,
  skewed: false,
};
/** Kolmogorov's statistic exceeds this with probability 1e-4. */
const LIMIT = 2.23;

function kolmogorov(probabilities: number[]): number {
  const n = probabilities.length;
  const gaps = probabilities.toSorted((a, b) => a - b).map((p, i) => Math.max(p - i / n, (i + 1) / n - p));
  return Math.sqrt(n) * Math.max(...gaps);
}

/** How far each quantity is from its prior in closed form, given at least `fewest` kernels. */
function departures(particles: Particle[], fewest: number, random: Random): Record<string, number> {
  const weights = range(PRIOR.maxKernels + 1).map((k) => (k < fewest ? 0 : (1 + PRIOR.sparsity) ** -k));
  const counts = particles.map(
    ({ kernels: { length: k } }) => (sum(weights.slice(0, k)) + random.uniform() * weights[k]) / sum(weights),
  );
  const kernels = particles.flatMap((particle) => particle.kernels);
  const ratios = kernels.map(({ precision }) => PRIOR.precisionShape * PRIOR.precisionScale * precision);
  // Student's distribution with two degrees of freedom.
  const amplitudes = particles.map(({ amplitudes: all }) => all.at(-1)! / Math.sqrt(PRIOR.amplitudeScale));
  return {
    count: kolmogorov(counts),
    precision: kolmogorov(ratios.map((ratio) => (ratio / (1 + ratio)) ** PRIOR.precisionShape)),
    centre: kolmogorov(kernels.map(({ centre }) => centre.at(-1)!)),
    amplitude: kolmogorov(amplitudes.map((t) => 0.5 + t / (2 * Math.sqrt(2 + t * t)))),
    noise: kolmogorov(particles.map(({ noisePrecision }) => -Math.expm1(-PRIOR.noiseRate * noisePrecision))),
    shape: kolmogorov(
      particles.map(({ noiseShape }) => normalCdf(noiseShape.coefficients[0] / PRIOR.noiseVariation)),
    ),
  };
}

/** Runs the named moves with no data, from particles that all have the same two kernels. */
function recover(
  names: string,
  predictors: number,
  alter: (move: Move, name: string) => Move = (move) => move,
): Record<string, number> {
  const prior = { ...PRIOR, predictors };
  const random = new Random(names);
  const moves = sevenMoves(prior)
    .filter(({ name }) => names.includes(name))
    .map((scheduled) => ({ ...scheduled, move: alter(scheduled.move, scheduled.name) }));
  const rejuvenation = new Rejuvenation(new Target(prior), moves, random);
  const kernels = range(2).map(() => ({
    precision: 3,
    centre: range(predictors).map(() => 0.3),
    column: [],
  }));
  let particles = range(500).map((): Particle => ({
    ...drawParticle(prior, random),
    kernels,
    amplitudes: [0, 0, 0],
  }));
  for (let i = 0; i < 45; i++) particles = rejuvenation.sweep(particles);
  return departures(particles, names.includes('death') ? 0 : 1, random);
}

describe('with no data, the moves return the prior', () => {
  test.each([
    ['birth death split merge amplitude precision centre', 1],
    ['birth death', 1],
    ['split merge precision centre', 1],
    ['split merge precision centre', 2],
  ])('%s, with %d predictors', (names, predictors) => {
    for (const [name, departure] of Object.entries(recover(names, predictors)))
      expect(departure, name).toBeLessThan(LIMIT);
  });

  test('and do not if the ratio of a split is off by a factor of two', () => {
    const skewed =
      (move: Move, name: string): Move =>
      (...args) => {
        const proposal = move(...args);
        const error = name === 'split' ? Math.LN2 : name === 'merge' ? -Math.LN2 : 0;
        return proposal && { ...proposal, logRatio: proposal.logRatio + error };
      };
    expect(recover('split merge precision centre', 1, skewed).count).toBeGreaterThan(LIMIT);
  });
});

test('with data, the particles agree with importance sampling of the prior', () => {
  const prior = { ...PRIOR, precisionScale: 0.05, amplitudeScale: 1, noiseShape: 3, noiseRate: 0.2 };
  const x = linspace(0, 1, 7);
  const y = [-0.2, 0.1, 1.1, 1.4, 0.2, -0.6, 0.1];
  const random = new Random(1);

  // Given the rest, y is normal with the covariance of a Gaussian process.
  const draws = range(12000).map(() => {
    const { kernels, amplitudeVariance, noisePrecision, noiseShape } = drawParticle(prior, random);
    const [slope, bend] = noiseShape.coefficients;
    const basis = x.map((v) => [
      1,
      ...kernels.map(({ precision, centre }) => Math.exp(-precision * (v - centre[0]) ** 2)),
    ]);
    const noise = x.map(
      (v) => Math.exp(2 * slope * (2 * v - 1) + (bend * (3 * (2 * v - 1) ** 2 - 1)) / 2) / noisePrecision,
    );
    const covariance = basis.flatMap((a, i) =>
      basis.map((b, j) => amplitudeVariance * dot(a, b) + (i === j ? noise[i] : 0)),
    );
    const factor = cholesky(covariance, 7)!;
    const z = solveLower(factor, Float64Array.from(y));
    const peak = dot(
      z,
      solveLower(
        factor,
        Float64Array.from(basis, (b) => amplitudeVariance * dot(basis[3], b)),
      ),
    );
    return {
      weight: Math.exp(-(dot(z, z) + logDeterminant(factor, 7)) / 2),
      values: [kernels.length, noisePrecision, slope, peak],
    };
  });
  const total = sum(draws.map(({ weight }) => weight));
  const expected = range(4).map((j) => sum(draws.map(({ weight, values }) => weight * values[j])) / total);

  const population = new Population(prior, { particles: 1000, retained: 0.95, sweeps: 4 }, random);
  x.forEach((v, i) => population.add([v], y[i]));
  const found = population
    .draws()
    .map((p) => [p.kernels.length, p.noisePrecision, p.noiseShape.coefficients[0], curveAt(p, [0.5])]);
  expected.forEach((value, j) => {
    // Each side is worth about 400 independent draws.
    const deviation = Math.sqrt(mean(found.map((values) => (values[j] - value) ** 2)));
    expect(Math.abs(mean(found.map((values) => values[j])) - value)).toBeLessThan(
      4 * deviation * Math.sqrt(2 / 400),
    );
  });
});

test('with skewed noise and a tempered likelihood, they do too', () => {
  const prior = {
    ...PRIOR,
    maxKernels: 0,
    noiseVariation: 0,
    amplitudeScale: 0.5,
    noiseShape: 3,
    noiseRate: 1,
    skewed: true,
  };
  const random = new Random(2);
  const y = range(12).map((i) => new SinhArcsinh(1, 1.2).fromNormal(normalQuantile((i + 0.5) / 12)));
  const figures = ({ amplitudes, noisePrecision, noiseDistribution }: Particle) => [
    amplitudes[0],
    noisePrecision,
    noiseDistribution.skew,
    noiseDistribution.tail,
  ];
  const draws = range(40_000).map(() => {
    const particle = drawParticle(prior, random);
    const root = Math.sqrt(particle.noisePrecision);
    const logs = y.map(
      (value) =>
        particle.noiseDistribution.logDensity((value - particle.amplitudes[0]) * root) + Math.log(root),
    );
    return { weight: Math.exp(0.7 * sum(logs)), values: figures(particle) };
  });
  const total = sum(draws.map(({ weight }) => weight));
  const population = new Population(
    prior,
    { particles: 1000, retained: 0.95, sweeps: 6, power: 0.7 },
    random,
  );
  y.slice(0, 8).forEach((value) => population.add([0.5], value));
  population.draws();
  y.slice(8).forEach((value) => population.add([0.5], value));
  const found = population.draws().map(figures);
  for (const j of range(4)) {
    const expected = sum(draws.map(({ weight, values }) => weight * values[j])) / total;
    const deviation = Math.sqrt(mean(found.map((values) => (values[j] - expected) ** 2)));
    expect(Math.abs(mean(found.map((values) => values[j])) - expected)).toBeLessThan(
      4 * deviation * Math.sqrt(2 / 400),
    );
  }
});
