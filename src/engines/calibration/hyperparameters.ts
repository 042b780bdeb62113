import type { CalibrationOptions } from '../../../grammar/methods/calibration.js';
import type { Checker } from '../../../grammar/checker.js';
import { logFactorial } from '../../numerics/distributions/special.js';
import type { Random } from '../../numerics/random.js';
import { normalLogDensity } from '../../numerics/standard-normal.js';
import { range } from '../../numerics/vector.js';
import { counted } from '../../text.js';

/** A positive unknown of the error model. Chains move its logarithm. */
export interface Hyperparameter {
  readonly descriptor: string;
  readonly initial: number;
  /** About the prior variance of the logarithm. */
  readonly logVariance: number;
  logDensity(value: number): number;
  draw(random: Random): number;
}

/** Factors on blocks of the error covariance. */
export interface Multipliers {
  readonly priors: readonly Hyperparameter[];
  /** Which of them applies to a term in an experiment; 0 if there are none. */
  of(experiment: number, term: number): number;
}

type MultiplierOptions = CalibrationOptions['calibrate_error_multipliers'];

const MOST_MULTIPLIERS = 500;
/** A vague inverse gamma prior has much of its mass beyond the range of a double. */
const LARGEST_DRAW = 1e300;

function inverseGamma(descriptor: string, shape: number, scale: number): Hyperparameter {
  const constant = shape * Math.log(scale) - logFactorial(shape) + Math.log(shape);
  return {
    descriptor,
    initial: scale / shape,
    logVariance: Math.min(4, 1 / shape),
    logDensity: (m) => constant - (shape + 1) * Math.log(m) - scale / m,
    draw: (random) => Math.min(LARGEST_DRAW, scale / random.gamma(shape)),
  };
}

export function logNormal(descriptor: string, median: number, spread: number): Hyperparameter {
  return {
    descriptor,
    initial: median,
    logVariance: spread ** 2,
    logDensity: (value) => normalLogDensity(Math.log(value / median) / spread) - Math.log(value * spread),
    draw: (random) => median * Math.exp(spread * random.normal()),
  };
}

export function multipliersFor(options: MultiplierOptions, experiments: number, terms: number): Multipliers {
  if (!options) return { priors: [], of: () => 0 };
  const { mode, hyperprior_alphas: alphas, hyperprior_betas: betas } = options;
  const byExperiment = mode === 'per_experiment' || mode === 'both';
  const byTerm = mode === 'per_response' || mode === 'both';
  const inner = byTerm ? terms : 1;
  const priors = range((byExperiment ? experiments : 1) * inner).map((k) => {
    const experiment = byExperiment ? `Exp${Math.floor(k / inner) + 1}` : '';
    const name = `CovMult${experiment}${byTerm ? `Resp${(k % inner) + 1}` : ''}`;
    return inverseGamma(name, alphas[k % alphas.length], betas[k % betas.length]);
  });
  return { priors, of: (experiment, term) => (byExperiment ? experiment * inner : 0) + (byTerm ? term : 0) };
}

export function checkMultipliers(
  options: MultiplierOptions,
  experiments: number,
  terms: number,
  check: Checker,
): void {
  if (!options) return;
  const count = { one: 1, per_experiment: experiments, per_response: terms, both: experiments * terms }[
    options.mode
  ];
  if (count > MOST_MULTIPLIERS) {
    const cause = `'${options.mode}' makes ${counted(count, 'multiplier')}, and the limit is ${MOST_MULTIPLIERS}`;
    throw check.error(options, undefined, cause, 'Choose a mode with fewer.');
  }
  for (const keyword of ['hyperprior_alphas', 'hyperprior_betas'] as const) {
    const { length } = options[keyword];
    if (length === 1 || length === count) continue;
    const cause = `'${keyword}' has ${counted(length, 'value')} for ${counted(count, 'multiplier')}`;
    check.error(options, keyword, cause, 'Give one for all, or one for each.');
  }
}
