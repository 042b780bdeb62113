import { describe, expect, it } from 'vitest';
import { SOBOL_DIMENSIONS } from '../../src/numerics/designs/digital-net.js';
import table from '../../src/numerics/designs/joe-kuo.json' with { type: 'json' };
import { pairedHypercube } from '../../src/numerics/designs/latin-hypercube.js';
import { sobolPoints } from '../../src/numerics/designs/sobol.js';
import { Random } from '../../src/numerics/random.js';
import { normalCdf } from '../../src/numerics/standard-normal.js';
import { correlationMatrix } from '../../src/numerics/statistics/correlation.js';
import { columnOf, extent, mean, range, variance } from '../../src/numerics/vector.js';
import { refusal, scratch, solve } from '../support/study.js';
import { deck, details, holds, normal, pointsOf, uniform } from './decks.js';

function column(points: number[][], j: number): Float64Array {
  return Float64Array.from(points, (point) => point[j]);
}

function isStratified(values: Float64Array): boolean {
  return new Set(values.map((u) => Math.floor(u * values.length))).size === values.length;
}

function correlation(points: number[][], i: number, j: number): number {
  return correlationMatrix([column(points, i), column(points, j)])[1];
}

describe('Latin hypercubes', () => {
  it('have one point in each stratum, and far less correlation than chance gives', async () => {
    const points = await pointsOf('sampling samples 400', normal(6));
    for (const j of range(6)) {
      expect(isStratified(column(points, j).map(normalCdf))).toBe(true);
      for (const i of range(j)) expect(Math.abs(correlation(points, i, j))).toBeLessThan(0.02);
    }
  });

  it('do not tie the tails of the variables together', () => {
    const partners = range(100).map((seed) => {
      const [first, second] = pairedHypercube(3000, 2, new Random(seed)).columns;
      return Math.abs(first[second.indexOf(extent(second)[1])] - 0.5);
    });
    expect(Math.abs(mean(partners) - 0.25)).toBeLessThan(4 * Math.sqrt(1 / 48 / 100));
  });

  it.each([1, 2, 3])('can have %s points in more dimensions', async (count) => {
    const points = await pointsOf(`sampling samples ${count}`, uniform(3));
    expect(range(3).map((j) => isStratified(column(points, j)))).toEqual([true, true, true]);
  });

  it('stay Latin through each refinement, and keep their earlier points', async () => {
    const points = await pointsOf('sampling samples 10 refinement_samples 10 40', uniform(3));
    expect(points.slice(0, 10)).toEqual(await pointsOf('sampling samples 10', uniform(3)));
    for (const count of [20, 60])
      for (const j of range(3)) expect(isStratified(column(points.slice(0, count), j))).toBe(true);
  });

  it('refuse a refinement that would break them', async () => {
    expect(
      await refusal(deck('sampling samples 10 refinement_samples 15', uniform(2)), { model: () => 0 }),
    ).toMatch(/Add 10 or a multiple/);
  });
});

it.each(['lhs', 'random', 'low_discrepancy'])(
  'gives %s samples their correlation, through a refinement too',
  async (type) => {
    const variables = `${normal(3)} uncertain_correlation_matrix 1 0 -0.7  0 1 0  -0.7 0 1`;
    const points = await pointsOf(
      `sampling sample_type ${type} samples 1024 refinement_samples 1024`,
      variables,
    );
    expect(Math.abs(correlation(points, 0, 2) + 0.7)).toBeLessThan((4 * (1 - 0.49)) / Math.sqrt(2048));
    expect(Math.abs(correlation(points, 0, 1))).toBeLessThan(4 / Math.sqrt(2048));
  },
);

it.each([
  'lhs',
  'random',
  'low_discrepancy',
  'random d_optimal',
  'random d_optimal leja_oversample_ratio 3',
  'lhs variance_based_decomp',
])('takes the earlier runs of a refined %s study from the restart file', async (type) => {
  const scene = { directory: scratch(), seed: 4, model: ([x, y]: Float64Array) => x + y * y };
  const method = `sampling samples 64 sample_type ${type}`;
  const first = await solve(deck(method, uniform(2)), { ...scene, writeRestart: 'first.rst' });
  const second = await solve(deck(`${method} refinement_samples 64`, uniform(2)), {
    ...scene,
    readRestart: 'first.rst',
  });
  expect(second.evaluations).toMatchObject({ new: first.evaluations.new, duplicate: first.evaluations.new });
  expect(details(second).increments?.[0].responses[0].mean).toBe(first.responses[0].mean);
});

describe('low-discrepancy points', () => {
  const plain = 'sampling samples 8 sample_type low_discrepancy';
  const eighths = (points: number[][], j: number) => points.map((point) => Math.round(8 * point[j]));

  it("begin as Sobol's sequence does", async () => {
    const points = await pointsOf(`${plain} digital_net no_scrambling no_digital_shift`, uniform(3));
    expect(eighths(points, 1)).toEqual([0, 4, 2, 6, 3, 7, 1, 5]);
    expect(eighths(points, 2)).toEqual([0, 4, 2, 6, 5, 1, 7, 3]);
  });

  it('are stratified in every dimension of the table, and in every dyadic box of the first two', () => {
    expect(table.dimensions.length + 1).toBe(SOBOL_DIMENSIONS);
    const points = sobolPoints(64, SOBOL_DIMENSIONS, new Random(1));
    const columns = range(SOBOL_DIMENSIONS).map((j) => columnOf(points, SOBOL_DIMENSIONS, j));
    expect(columns.every(isStratified)).toBe(true);
    for (const across of [2, 4, 8, 16, 32]) {
      expect(
        new Set(
          columns[0].map((u, i) => 64 * Math.floor(u * across) + Math.floor((columns[1][i] * 64) / across)),
        ).size,
      ).toBe(64);
    }
  });

  it.each([
    ['inline 1 2 4 1 3 5', {}],
    ['inline 4 2 1 4 6 5 integer_format most_significant_bit_first', {}],
    ["file 'net.txt'", { 'net.txt': '1 2 4\n1 3 5\n' }],
  ])('follow the matrices %s', async (matrices, files) => {
    const method = `${plain} digital_net generating_matrices ${matrices} m_max 3 t_max 3 no_scrambling no_digital_shift ordering natural`;
    const points = await pointsOf(method, uniform(2), { files });
    expect(eighths(points, 0)).toEqual([0, 4, 2, 6, 1, 5, 3, 7]);
    expect(eighths(points, 1)).toEqual([0, 4, 6, 2, 5, 1, 3, 7]);
  });

  it('follow a given lattice', async () => {
    const method = `${plain} rank_1_lattice generating_vector inline 1 3 m_max 3 no_random_shift ordering natural`;
    expect(eighths(await pointsOf(method, uniform(2)), 1)).toEqual([0, 3, 6, 1, 4, 7, 2, 5]);
  });

  it.each(['', 'rank_1_lattice', 'digital_net generating_matrices predefined sobol_order_2'])(
    'give honest intervals, narrower than chance would: %s',
    async (sequence) => {
      const text = deck(
        `sampling samples 1024 sample_type low_discrepancy ${sequence} response_levels 1`,
        uniform(2),
      );
      let held = 0;
      for (const seed of range(12)) {
        const [found] = (await solve(text, { seed, model: ([x, y]: Float64Array) => x * x + y * y }))
          .responses;
        const [low, high] = found.mean_interval!;
        expect(high - low).toBeLessThan(Math.sqrt(8 / 45 / 1024) * 2);
        held +=
          Number(holds(found.mean_interval, 2 / 3)) +
          Number(holds(found.std_dev_interval, Math.sqrt(8 / 45)));
        held += Number(holds(found.levels![0].probability_interval, Math.PI / 4));
      }
      expect(held).toBeGreaterThanOrEqual(30);
    },
  );

  it.each([
    ['digital_net generating_matrices inline 1 2', /need both 'm_max' and 't_max'/],
    ['rank_1_lattice generating_vector inline 1', /these variables need 2/],
    ['rank_1_lattice m_max 2', /allows 4 points/],
    ['replicates 9', /cannot fill 9 replicates/],
  ])('refuse %s', async (words, message) => {
    expect(await refusal(deck(`${plain} ${words}`, uniform(2)), { model: () => 0 })).toMatch(message);
  });
});

it('picks D-optimal designs with a greater determinant than plain ones have', async () => {
  const determinant = (points: number[][]) =>
    variance(column(points, 0)) * variance(column(points, 1)) * (1 - correlation(points, 0, 1) ** 2);
  const method = 'sampling sample_type random samples 10';
  const best = determinant(await pointsOf(`${method} d_optimal candidate_designs 1000`, uniform(2)));
  for (const seed of range(8))
    expect(determinant(await pointsOf(method, uniform(2), { seed }))).toBeLessThan(best);
});

it('picks Leja points on which interpolation is stable', async () => {
  const nodes = (await pointsOf('sampling samples 12 d_optimal leja_oversample_ratio 40', normal(1))).flat();
  const lagrange = (x: number, node: number) =>
    nodes.reduce(
      (product, other) => (other === node ? product : (product * (x - other)) / (node - other)),
      1,
    );
  const lebesgue = (x: number) =>
    nodes.reduce(
      (total, node) => total + Math.abs(lagrange(x, node)) * Math.exp((node * node - x * x) / 4),
      0,
    );
  expect(Math.max(...range(51).map((i) => lebesgue(-2.5 + i / 10)))).toBeLessThan(12);
});

describe('backfill', () => {
  const variables = 'discrete_uncertain_set integer 2 elements 1 2 3 4 1 2 3 4';

  it('makes the discrete combinations distinct', async () => {
    expect(new Set((await pointsOf('sampling samples 16 backfill', variables)).map(String)).size).toBe(16);
  });

  it('says when they run out', async () => {
    const { warnings } = await solve(deck('sampling samples 20 backfill seed 1', variables), {
      model: ([x]: Float64Array) => x,
    });
    expect(warnings.join()).toMatch(/4 samples repeat one/);
  });
});

it('refuses a design that is too large, with its size', async () => {
  const text = deck('sampling samples 1000000 variance_based_decomp', uniform(98));
  expect(await refusal(text, { model: () => 0 })).toMatch(/100,000,000 points/);
});
