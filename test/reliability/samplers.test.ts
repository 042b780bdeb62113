import { describe, expect, test } from 'vitest';
import { importanceSampling } from '../../src/numerics/importance-sampling.js';
import { coveringMixture } from '../../src/numerics/normal-mixture.js';
import { Random } from '../../src/numerics/random.js';
import { normalCdf } from '../../src/numerics/standard-normal.js';
import { subsetSimulation } from '../../src/numerics/subset-simulation.js';
import { subsetTail } from '../../src/numerics/subset-tail.js';
import { mean, range, variance } from '../../src/numerics/vector.js';
import { batched, scaledSum } from './problems.js';

describe('subset simulation', () => {
  test('centres on the truth, and its stated error is the scatter between seeds', async () => {
    const estimates = [];
    for (const seed of range(100)) {
      const settings = { dimension: 5, samplesPerLevel: 500, threshold: -4 };
      const { levels } = await subsetSimulation(batched(5, scaledSum), settings, new Random(seed));
      estimates.push(subsetTail(levels).probability(-4));
    }
    const ratios = estimates.map(({ probability }) => probability / normalCdf(-4));
    expect(Math.abs(mean(ratios) - 1)).toBeLessThan(4 * Math.sqrt(variance(ratios) / ratios.length));
    const stated = mean(estimates.map((estimate) => estimate.coefficientOfVariation));
    expect(Math.abs(stated / Math.sqrt(variance(ratios.map(Math.log))) - 1)).toBeLessThan(0.2);
  });

  test('reaches a probability of 1e-9 among 1000 variables', async () => {
    const settings = { dimension: 1000, samplesPerLevel: 300, probability: 1e-9, keptCoordinates: 0 };
    const run = await subsetSimulation(batched(1000, scaledSum), settings, new Random(1));
    const tail = subsetTail(run.levels);
    const threshold = tail.quantile(1e-9);
    expect(run.stop).toBe('reached');
    expect(Math.abs(Math.log(normalCdf(threshold) / 1e-9))).toBeLessThan(
      3 * tail.probability(threshold).coefficientOfVariation,
    );
  });

  test('steps through a response that takes whole values', async () => {
    const settings = { dimension: 1, samplesPerLevel: 4000, threshold: -4 };
    const run = await subsetSimulation(
      batched(1, ([u]) => Math.ceil(u)),
      settings,
      new Random(1),
    );
    const { probability, coefficientOfVariation } = subsetTail(run.levels).probability(-4);
    expect(Math.abs(Math.log(probability / normalCdf(-4)))).toBeLessThan(3 * coefficientOfVariation);
  });

  test('stops on a plateau', async () => {
    const settings = { dimension: 1, samplesPerLevel: 500, threshold: -3 };
    const run = await subsetSimulation(
      batched(1, ([u]) => Math.max(u, -2)),
      settings,
      new Random(1),
    );
    expect(run.stop).toBe('plateau');
    expect(run.evaluations).toBeLessThan(2000);
  });
});

describe('importance sampling', () => {
  const twoSided = batched(2, ([u]) => 3 - Math.abs(u));
  const start = coveringMixture(Float64Array.of(3.4, 1, 3.5, 1.2, -3.2, -1), 2);

  test('covers each mode with one component', () => {
    expect(start.map(({ weight }) => weight)).toEqual([1, 2]);
  });

  test('centres on the truth over two modes, and its stated error bounds the scatter between seeds', async () => {
    const settings = { start, target: { threshold: 0 }, samples: [200], maxStages: 50, tolerance: 0.1 };
    const ratios = [];
    for (const seed of range(100)) {
      const run = await importanceSampling(twoSided, settings, new Random(seed));
      ratios.push(run.probability / (2 * normalCdf(-3)));
    }
    expect(Math.abs(mean(ratios) - 1)).toBeLessThan(4 * Math.sqrt(variance(ratios) / ratios.length));
    // The error is that of independent draws, and a Latin hypercube does somewhat better.
    expect(Math.sqrt(variance(ratios))).toBeLessThan(0.1);
    expect(Math.sqrt(variance(ratios))).toBeGreaterThan(0.05);
  });

  test('finds the threshold of a probability', async () => {
    const target = { probability: 2 * normalCdf(-3.5) };
    const settings = { start, target, samples: [1000], maxStages: 50, tolerance: 0.03 };
    const { threshold } = await importanceSampling(twoSided, settings, new Random(1));
    // The log of the tail falls by about 3.75 for a unit of the threshold.
    expect(Math.abs(threshold + 0.5)).toBeLessThan((4 * 0.03) / 3.75);
  });
});
