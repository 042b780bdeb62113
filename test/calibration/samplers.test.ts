import { describe, expect, test } from 'vitest';
import { AdaptiveProposal } from '../../src/numerics/mcmc/adaptive-proposal.js';
import { runChains, type Kernel, type Target } from '../../src/numerics/mcmc/chain.js';
import { chainEffectiveSize } from '../../src/numerics/mcmc/diagnostics.js';
import { Dream } from '../../src/numerics/mcmc/dream.js';
import { independence } from '../../src/numerics/mcmc/independence.js';
import { langevin, type GradientState } from '../../src/numerics/mcmc/langevin.js';
import { fixedProposal } from '../../src/numerics/mcmc/proposal.js';
import { randomWalk } from '../../src/numerics/mcmc/random-walk.js';
import { temperedSample, type PosteriorState } from '../../src/numerics/mcmc/tempered.js';
import { Random } from '../../src/numerics/random.js';
import { normalCdf, normalLogDensity } from '../../src/numerics/standard-normal.js';
import { mean, range, variance } from '../../src/numerics/vector.js';

type Full = GradientState & PosteriorState;
type Sampler = (target: Target<Full>, random: Random) => Promise<Float64Array[][]>;

/** A density in the plane, and a map that takes its draws to two independent standard normal variables. */
interface Shape {
  logDensity(x: number, y: number): number;
  normalise(point: Float64Array): number[];
}

const normal = (a: number, b: number) => normalLogDensity(a) + normalLogDensity(b);
const banana: Shape = {
  logDensity: (x, y) => normal(x - 1, 2 * (y - 0.3 * x * x)) + Math.LN2,
  normalise: ([x, y]) => [x - 1, 2 * (y - 0.3 * x * x)],
};
const ridge: Shape = {
  logDensity: (x, y) => normal(1e2 * (x - 2), 1e5 * (x - y)) + Math.log(1e7),
  normalise: ([x, y]) => [1e2 * (x - 2), 1e5 * (x - y)],
};

const PRIOR_DEVIATION = 4;
const CHAINS = 4;

const drawPrior = (random: Random, count: number) =>
  range(count).map(() => random.normals(2).map((z) => PRIOR_DEVIATION * z));
const diagonal = (value: number) => Float64Array.of(value, 0, 0, value);

function targetOf(f: Shape['logDensity']): Target<Full> {
  return (points) =>
    points.map((point) => {
      const [x, y] = [point[0], point[1]];
      const logDensity = f(x, y);
      const logPrior = normal(x / PRIOR_DEVIATION, y / PRIOR_DEVIATION) - 2 * Math.log(PRIOR_DEVIATION);
      return {
        point,
        logDensity,
        logPrior,
        logLikelihood: logDensity - logPrior,
        get gradient() {
          return Float64Array.of((f(x + 1e-6, y) - logDensity) / 1e-6, (f(x, y + 1e-6) - logDensity) / 1e-6);
        },
      };
    });
}

function chainsOf(kernel: (target: Target<Full>, random: Random) => Kernel<Full>, steps = 2000): Sampler {
  return async (target, random) => {
    const chains = range(CHAINS).map((): Float64Array[] => []);
    const start = await target(drawPrior(random, CHAINS).map((point) => point.map((x) => x / 4)));
    await runChains(kernel(target, random), start, steps, random, (states, step) => {
      if (step >= steps / 4) states.forEach(({ point }, c) => chains[c].push(point));
    });
    return chains;
  };
}

const DREAM = { crossovers: 3, pairs: 3, threshold: 1.2, jumpPeriod: 5 };
const SAMPLERS: Record<string, Sampler> = {
  metropolis: chainsOf((target) => randomWalk(target, fixedProposal(diagonal(1.5)))),
  'delayed rejection': chainsOf((target) => randomWalk(target, fixedProposal(diagonal(2)), [1, 0.7, 0.4])),
  'adaptive Metropolis': chainsOf((target) => randomWalk(target, new AdaptiveProposal(diagonal(16)))),
  DRAM: chainsOf((target) => randomWalk(target, new AdaptiveProposal(diagonal(16)), [1, 0.3])),
  Langevin: chainsOf((target) => langevin(target, fixedProposal(diagonal(0.6)), 1)),
  independence: chainsOf((target) => independence(target, Float64Array.of(1, 1), diagonal(1.3))),
  DREAM: chainsOf((target, random) => new Dream(target, drawPrior(random, 20), DREAM).kernel, 6000),
  tempered: async (target, random) => {
    const { particles } = await temperedSample(target, await target(drawPrior(random, 3000)), 20, random);
    return range(20).map((c) => particles.filter((_, i) => i % 20 === c).map(({ point }) => point));
  },
};

/** The largest error, in standard errors, among moments and a tail probability that are known exactly. */
function worstScore(chains: Float64Array[][], shape: Shape): number {
  const normalised = chains.map((chain) => chain.map(shape.normalise));
  const residuals: ((z: number[]) => number)[] = [
    ([a]) => a,
    ([, b]) => b,
    ([a]) => a * a - 1,
    ([, b]) => b * b - 1,
    ([a, b]) => a * b,
    ([a]) => Number(a < -1.5) - normalCdf(-1.5),
  ];
  const scores = residuals.map((residual) => {
    const series = normalised.map((chain) => Float64Array.from(chain.map(residual)));
    const size = chainEffectiveSize(series);
    // A sampler that barely moves has wide error bars, and must not pass because of them.
    expect(size).toBeGreaterThan(80);
    return Math.abs(mean(series.map(mean))) / Math.sqrt(mean(series.map(variance)) / size);
  });
  return Math.max(...scores);
}

const LIMIT = 4;

describe.each(Object.entries(SAMPLERS))('%s', (name, sample) => {
  test('draws from a curved density', async () => {
    expect(worstScore(await sample(targetOf(banana.logDensity), new Random(name)), banana)).toBeLessThan(
      LIMIT,
    );
  });

  test('is caught when its target is 25 % too narrow', async () => {
    const wrong = targetOf((x, y) => banana.logDensity(x, y) / 0.75 ** 2);
    expect(worstScore(await sample(wrong, new Random(name)), banana)).toBeGreaterThan(LIMIT);
  });
});

test.each(['adaptive Metropolis', 'DRAM', 'DREAM', 'tempered'])(
  '%s finds a ridge a million times narrower than its first guess',
  async (name) => {
    const chains = await SAMPLERS[name](targetOf(ridge.logDensity), new Random(name));
    expect(worstScore(chains, ridge)).toBeLessThan(LIMIT);
  },
);

test.each(['DREAM', 'tempered'])('%s weighs two distant modes', async (name) => {
  const modes = (x: number, y: number) =>
    Math.log(0.3 * Math.exp(normal(3 * (x + 2), 3 * y)) + 0.7 * Math.exp(normal(3 * (x - 2), 3 * y)));
  const random = new Random(1);
  const target = targetOf(modes);
  const left = (await SAMPLERS[name](target, random)).map((chain) =>
    Float64Array.from(chain, ([x]) => Number(x < 0)),
  );
  const error = Math.sqrt(0.21 / chainEffectiveSize(left));
  expect(error).toBeLessThan(0.06);
  expect(Math.abs(mean(left.map(mean)) - 0.3)).toBeLessThan(LIMIT * error);
});

test('the tempered sampler gives the evidence, with an honest error', async () => {
  const target = targetOf((x, y) => banana.logDensity(x, y) - 2000);
  const scores = [];
  for (const seed of range(20)) {
    const random = new Random(seed);
    const found = await temperedSample(target, await target(drawPrior(random, 400)), 20, random);
    scores.push((found.logEvidence + 2000) / found.logEvidenceError);
  }
  expect(Math.abs(mean(scores))).toBeLessThan(LIMIT / Math.sqrt(20));
  expect(Math.sqrt(variance(scores))).toSatisfy((spread: number) => spread > 0.5 && spread < 1.6);
});

test('DREAM learns to move all coordinates at once along a ridge, and passes its own test', async () => {
  const random = new Random(3);
  const target = targetOf(ridge.logDensity);
  const dream = new Dream(target, drawPrior(random, 20), DREAM);
  await runChains(dream.kernel, await target(drawPrior(random, 6)), 2000, random, () => {});
  expect(dream.convergedAt).toBeLessThan(2000);
  expect(dream.crossoverProbabilities[2]).toBeGreaterThan(dream.crossoverProbabilities[0]);
});
