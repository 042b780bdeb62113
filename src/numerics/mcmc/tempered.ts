// Waste-free sequential Monte Carlo (Dau and Chopin, 2022): at each temperature a few survivors start
// chains, and every state of those chains is a particle. A level thus costs one run for each particle.
import type { Random } from '../random.js';
import { nextTemperingStep, temper } from '../smc/tempering.js';
import { normaliseWeights, resample } from '../smc/weights.js';
import { clamp, logSumExp, variance } from '../vector.js';
import { runChains, type State, type Target } from './chain.js';
import { independence } from './independence.js';
import { covarianceFactor, fixedProposal, optimalAcceptance, optimalScaling } from './proposal.js';
import { randomWalk } from './random-walk.js';
import { RunningCovariance } from './running-covariance.js';

export interface PosteriorState extends State {
  /** With the log likelihood, it adds up to the log density. */
  readonly logPrior: number;
  readonly logLikelihood: number;
}

export interface Tempered<S> {
  /** The chains of the last level, generation by generation. */
  readonly particles: S[];
  /** The exponent of the likelihood at each level. The last is 1, unless the sampler gave up. */
  readonly exponents: number[];
  readonly acceptance: number;
  readonly logEvidence: number;
  readonly logEvidenceError: number;
}

/** What one level learns for the next. */
interface Tuning {
  stepSize: number;
  independentShare: number;
}

const RETAINED = 0.4;
const MOST_LEVELS = 200;

/** The relative variance of the mean weight, from the spread among chains. */
function relativeVariance(weights: Float64Array, chains: number): number {
  const totals = new Float64Array(chains);
  weights.forEach((weight, i) => (totals[i % chains] += weight));
  return variance(totals) * chains;
}

/** Chains at one temperature, which mix random-walk steps with draws from a fit to the particles. */
async function move<S extends PosteriorState>(
  target: Target<S>,
  level: { exponent: number; start: S[]; steps: number; fit: RunningCovariance },
  tuning: Tuning,
  random: Random,
): Promise<{ particles: S[]; acceptance: number }> {
  const { exponent, start, steps, fit } = level;
  const dimension = fit.mean.length;
  const heat = (inner: S): State & { inner: S } => ({
    point: inner.point,
    logDensity: inner.logPrior + exponent * inner.logLikelihood,
    inner,
  });
  const heated = async (points: Float64Array[]): Promise<ReturnType<typeof heat>[]> =>
    (await target(points)).map(heat);
  const covariance = fit.covariance();
  const multiple = tuning.stepSize ** 2 * optimalScaling(dimension);
  const [walk, leap] = [
    randomWalk(heated, fixedProposal(covariance.map((entry) => multiple * entry))),
    independence(heated, fit.mean, covarianceFactor(covariance)),
  ].map((kernel) => ({ kernel, tries: 0, moves: 0 }));

  const particles: S[] = [];
  const acceptance = await runChains(
    async (states) => {
      const chosen = random.uniform() < tuning.independentShare ? leap : walk;
      const next = await chosen.kernel(states, random);
      chosen.tries += states.length;
      chosen.moves += next.filter((state, c) => state !== states[c]).length;
      return next;
    },
    start.map(heat),
    steps,
    random,
    (states) => states.forEach(({ inner }) => particles.push(inner)),
  );
  if (walk.tries > 0)
    tuning.stepSize *= Math.exp(2 * (walk.moves / walk.tries - optimalAcceptance(dimension)));
  if (leap.tries > 0) tuning.independentShare = clamp((2 * leap.moves) / leap.tries, 0.1, 0.8);
  return { particles, acceptance };
}

/** From draws of the prior to the posterior. Their number is a multiple of `chains`, and one must be possible. */
export async function temperedSample<S extends PosteriorState>(
  target: Target<S>,
  prior: S[],
  chains: number,
  random: Random,
): Promise<Tempered<S>> {
  const count = prior.length;
  const equal = new Float64Array(count);
  const tuning = { stepSize: 1, independentShare: 0.5 };
  const exponents: number[] = [];
  let current = { particles: prior, acceptance: NaN };
  let [exponent, logEvidence, evidenceVariance] = [0, 0, 0];
  while (exponent < 1 && exponents.length < MOST_LEVELS) {
    const { particles } = current;
    const logLikelihoods = particles.map(({ logLikelihood }) => logLikelihood);
    const step = nextTemperingStep(equal, logLikelihoods, 1 - exponent, RETAINED);
    exponent = step === 1 - exponent ? 1 : exponent + step;
    exponents.push(exponent);

    const logWeights = temper(equal, logLikelihoods, step);
    const weights = normaliseWeights(logWeights);
    logEvidence += logSumExp(logWeights) - Math.log(count);
    evidenceVariance += relativeVariance(weights, chains);

    const fit = new RunningCovariance(particles[0].point.length);
    particles.forEach(({ point }, i) => fit.add(point, weights[i]));
    const start = Array.from(resample(logWeights, random, chains), (i) => particles[i]);
    current = await move(target, { exponent, start, steps: count / chains, fit }, tuning, random);
  }
  return { ...current, exponents, logEvidence, logEvidenceError: Math.sqrt(evidenceVariance) };
}
