// The reasons for which the numbers of an extended chaos should not be taken at their word.
import { normalQuantile } from '../../numerics/standard-normal.js';
import { clamp, mean, subsample, sum } from '../../numerics/vector.js';
import type { Level } from '../../results/findings.js';
import type { ChaosChains } from '../../results/methods/epce.js';
import { rounded } from '../../text.js';
import type { Observed } from './observations.js';
import { deviationAt } from './random-chaos.js';
import type { Stage, Subject } from './stage.js';

const MOST_MISFIT = 0.1;
const MOST_SAMPLING_ERROR = 0.25;
const MOST_R_HAT = 1.05;
const FEWEST_EFFECTIVE = 100;
/** Data are in the tail if their mean normal score is this many standard errors from zero, and this far. */
const TAIL = { significance: 3, score: 0.5 };

export function misfitDoubts(descriptor: string, fitError: number): string[] {
  if (fitError <= MOST_MISFIT) return [];
  return [
    Number.isFinite(fitError)
      ? `the expansion misses '${descriptor}' by ${Math.round(100 * fitError)} % of its standard deviation, which the intervals do not include. Raise 'expansion_order'.`
      : `the design has no runs to spare, so the error of the expansion of '${descriptor}' is unknown. Use more points.`,
  ];
}

export function samplingDoubts(
  { descriptor, chaos, lines, levels: { tail } }: Subject,
  levels: readonly Level[],
): string[] {
  const nominal = lines.distribution(Float64Array.from(chaos.moments.means.slice(0, chaos.randomCount)));
  return levels.flatMap(({ response }) => {
    const probability = nominal.probability(response, tail);
    const rare = Math.min(probability, 1 - probability);
    if (!Number.isFinite(response) || nominal.samplingError(response, tail) < MOST_SAMPLING_ERROR * rare)
      return [];
    const where = `'${descriptor}' at ${rounded(response, 5)}`;
    return [
      rare > 0
        ? `few lines through the expansion reach ${where}, so its probability is rough. Raise 'samples_on_emulator'.`
        : `with the nominal parameters the expansion never reaches ${where}, though the simulator may.`,
    ];
  });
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

/** Whether the data are still on one side of the response, once the calibration has done what it can. */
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
    return [];
  const remedy = meanUpdated
    ? 'The prior lets the mean move too little to meet them: the model or its distributions may be wrong.'
    : "The mean is not updated, so they can only widen the density; 'update_mean' lets it move.";
  return [
    `the data for '${descriptor}' lie in the ${score > 0 ? 'upper' : 'lower'} tail, on average ${Math.abs(score).toFixed(1)} standard deviations out. ${remedy}`,
  ];
}
