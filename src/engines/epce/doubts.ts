// The reasons for which the numbers of an extended chaos should not be taken at their word.
import { COMMON } from '../../numerics/small-probability.js';
import { normalQuantile } from '../../numerics/standard-normal.js';
import { chiSquareQuantile } from '../../numerics/statistics/confidence.js';
import { clamp, mean, subsample, sum, variance } from '../../numerics/vector.js';
import type { ChaosChains, ParameterEffects, TailCheck } from '../../results/methods/epce.js';
import { counted, rounded } from '../../text.js';
import type { Observed } from './observations.js';
import { deviationAt } from './random-chaos.js';
import type { Stage, Subject } from './stage.js';
import type { Located } from './tails.js';
import { MOST_CORRECTION } from './truncation.js';

/** A misfit above the first hides the parameters' small terms; above the second, a quarter of the variance is missing. */
const MOST_MISFIT = { spread: 0.1, shape: 0.5 };
/** An effect of this many standard deviations changes a probability of 1e-3 by a sixth. */
const MATERIAL_EFFECT = 0.05;
/** With less than this share left of the independent spread, a 95 % interval would hold 86 % of the time. */
const MOST_CANCELLED = 0.75;
/** Beyond this coefficient of variation, a few weights make the estimate and its error cannot be trusted. */
const MOST_TAIL_ERROR = 0.4;
/** The scatter contradicts the model at this two-sided significance, and if its deviation is out by this ratio. */
const SCATTER = { significance: 0.002, ratio: 1.25 };
const MOST_R_HAT = 1.05;
const FEWEST_EFFECTIVE = 100;
/** Data are in the tail if their mean normal score is this many standard errors from zero, and this far. */
const TAIL = { significance: 3, score: 0.5 };

export function misfitDoubts(
  descriptor: string,
  fitError: number,
  effects: readonly ParameterEffects[],
  sparse: boolean,
): string[] {
  const matter = effects.some(({ independent }) => independent > MATERIAL_EFFECT);
  if (fitError <= (matter ? MOST_MISFIT.spread : MOST_MISFIT.shape)) return [];
  const remedy = sparse
    ? "Raise 'max_function_evaluations', or nest a sampling method in another"
    : "Raise 'expansion_order', or leave it out";
  return [
    Number.isFinite(fitError)
      ? `the expansion misses '${descriptor}' by ${Math.round(100 * fitError)} % of its standard deviation. The intervals allow for that, but the densities and the part due to the parameters are rough. ${remedy}.`
      : `the design has no runs to spare, so the error of the expansion of '${descriptor}' is unknown. Use more points.`,
  ];
}

/** `check` is what runs at the event have shown, if any were made. */
export function tailDoubts(
  descriptor: string,
  event: Located,
  check: TailCheck | undefined,
  effects: readonly ParameterEffects[],
): string[] {
  const where = `'${descriptor}' at ${rounded(event.sign * event.threshold, 5)}`;
  if (!check && event.probability === 0)
    return [`the expansion never reaches ${where}, though the simulator may.`];
  if (!check)
    return event.probability < COMMON
      ? [
          `no runs could check ${where}, so its interval is only a bound from the fit elsewhere. Let uqx run the simulator, with a higher 'max_function_evaluations'.`,
        ]
      : [];
  if (check.coefficient_of_variation > MOST_TAIL_ERROR)
    return [
      `${counted(check.runs, 'run')} were too few to measure the expansion's error for ${where}. Raise 'max_function_evaluations'.`,
    ];
  const factor = check.probability / check.expansion_probability;
  if (
    check.runs > 0 &&
    Math.max(factor, 1 / factor) > MOST_CORRECTION &&
    effects.some(({ independent }) => independent > MATERIAL_EFFECT)
  )
    return [
      `the expansion is far from the simulator for ${where}. Runs there have corrected the probability, but its spread due to the parameters is rough.`,
    ];
  return [];
}

/** One germ moves all parameters together, which the deck has not asked for in so many words. */
export function cancellationDoubts(descriptor: string, effects: readonly ParameterEffects[]): string[] {
  const worst = effects.find(
    ({ independent, shared }) => independent > MATERIAL_EFFECT && shared < MOST_CANCELLED * independent,
  );
  if (!worst) return [];
  return [
    `all parameters share one germ, so their effects on '${descriptor}' partly cancel: ${Math.round((100 * worst.shared) / worst.independent)} % is left of what independent ones would give. Add 'germs independent', or 'germs shared' if they do move together.`,
  ];
}

export function chainDoubts(
  descriptor: string,
  { acceptance, r_hat, effective_sample_size }: ChaosChains,
): string[] {
  if (r_hat <= MOST_R_HAT && effective_sample_size >= FEWEST_EFFECTIVE) return [];
  return [
    `the chains for '${descriptor}' have not converged: acceptance rate ${acceptance.toFixed(2)}, R-hat ${r_hat.toFixed(2)}, effective sample size ${Math.round(effective_sample_size)}. Raise 'burn_in_samples' and 'chain_samples'.`,
  ];
}

function scatterDoubts(descriptor: string, scores: readonly number[]): string[] {
  const degrees = scores.length - 1;
  const ratio = Math.sqrt(variance(scores));
  if (!(Math.max(ratio, 1 / ratio) > SCATTER.ratio)) return [];
  const [low, high] = [SCATTER.significance / 2, 1 - SCATTER.significance / 2].map((p) =>
    chiSquareQuantile(p, degrees),
  );
  if (degrees * ratio ** 2 > low && degrees * ratio ** 2 < high) return [];
  const remedy =
    ratio > 1
      ? "A source of scatter is missing, or a measurement error: give it with 'experiment_variance_type'"
      : 'The inputs scatter less than the deck says, or the specimens are not independent';
  return [
    `the data for '${descriptor}' scatter ${ratio.toFixed(2)} times as widely as the calibrated model allows, so its probabilities are not theirs. ${remedy}.`,
  ];
}

/** Whether the data still lie on one side of the response, or scatter otherwise than it does, once the calibration has done what it can. */
export function dataDoubts(
  { descriptor, lines, chaos }: Subject,
  posterior: Stage,
  observed: readonly Observed[],
  meanUpdated: boolean,
): string[] {
  const distributions = subsample(posterior.draws, 8).map((draw) =>
    lines.distribution(meanUpdated ? draw : draw.with(0, chaos.moments.means[0])),
  );
  const deviation = deviationAt(chaos, []);
  const scores = subsample(observed, 400).map(({ value, error }) => {
    const score = normalQuantile(mean(distributions.map((one) => one.probability(value, 'cumulative'))));
    return (clamp(score, -10, 10) * deviation) / Math.hypot(deviation, error);
  });
  const score = mean(scores);
  if (Math.abs(score) < TAIL.score || Math.abs(sum(scores)) < TAIL.significance * Math.sqrt(scores.length))
    return scatterDoubts(descriptor, scores);
  const remedy = meanUpdated
    ? 'The prior lets the mean move too little to meet them: the model or its distributions may be wrong.'
    : "The mean is not updated, so they can only widen the density; 'update_mean' lets it move.";
  return [
    `the data for '${descriptor}' lie in the ${score > 0 ? 'upper' : 'lower'} tail, on average ${Math.abs(score).toFixed(1)} standard deviations out. ${remedy}`,
  ];
}
