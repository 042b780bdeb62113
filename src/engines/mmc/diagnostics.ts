// How the iteration went for one response, and what the user must know about it.
import { extent, sum } from '../../numerics/vector.js';
import type { Interval, ResponseFindings, Tail } from '../../results/findings.js';
import type {
  MulticanonicalIteration,
  MulticanonicalResponse,
  OutsideProbability,
  SurrogateAudit,
} from '../../results/methods/mmc.js';
import { counted, rounded } from '../../text.js';
import type { Estimated } from './estimate.js';
import { tailProbability } from './findings.js';
import type { Walk } from './flatten.js';
import { byReportedBin } from './grid.js';
import type { Oracle, Simulator } from './oracle.js';
import { mergeTallies } from './tally.js';

/** A histogram that is less flat than this matters if some bin then has a greater relative error than that. */
const LEAST_FLATNESS = 0.2;
const MOST_BIN_ERROR = 0.4;
/** The share of random runs that may contradict a confident prediction, beyond the one that chance allows. */
const MOST_MISASSIGNED = 0.05;
/** Beyond these, an audit rests on a few heavy weights, and the failures may lie where it hardly draws. */
const AUDIT_LIMITS = { error: 0.4, factor: 3 };

/** The fewest visits over the mean, among the closed bins that were reached. */
function flatnessOf(visits: Float64Array, probabilities: Float64Array): number {
  const reached = visits.filter((_, bin) => bin > 0 && bin < visits.length - 1 && probabilities[bin] > 0);
  return (extent(reached)[0] * reached.length) / sum(reached) || 0;
}

function iterationsOf({ grid, probabilities, iterations }: Walk): MulticanonicalIteration[] {
  return iterations.map(({ tallies, steps, simulator_runs, acceptance }) => {
    const { visits } = mergeTallies(tallies);
    const histogram = byReportedBin(grid, visits);
    const bins_visited = histogram.filter((count) => count > 0).length;
    return {
      steps,
      simulator_runs,
      acceptance,
      bins_visited,
      flatness: flatnessOf(visits, probabilities),
      histogram,
    };
  });
}

function unreachedStretches({ grid, probabilities }: Walk): Interval[] {
  const stretches: Interval[] = [];
  byReportedBin(grid, probabilities).forEach((probability, i) => {
    if (probability > 0) return;
    const last = stretches.at(-1);
    if (last?.[1] === grid.reported[i]) last[1] = grid.reported[i + 1];
    else stretches.push([grid.reported[i], grid.reported[i + 1]]);
  });
  return stretches;
}

export function diagnose(
  descriptor: string,
  walk: Walk,
  estimated: Estimated,
  oracle: Oracle,
  simulator: Simulator,
  audits: SurrogateAudit[],
): MulticanonicalResponse {
  const { grid } = walk;
  const edges = grid.reported;
  const [low, high] = [edges[0], edges[edges.length - 1]];
  const beyond = (tail: Tail, response: number): OutsideProbability => {
    const { probability, probability_interval } = tailProbability(grid, estimated, tail, response);
    return { probability, probability_interval };
  };
  return {
    descriptor,
    range: [low, high],
    below: beyond('cumulative', low),
    above: beyond('complementary', high),
    unreached: unreachedStretches(walk),
    edges: edges.map((response) => ({
      response,
      cdf: beyond('cumulative', response).probability,
      ccdf: beyond('complementary', response).probability,
    })),
    central_moment_errors: estimated.standardErrors((other) => other.centralMoments),
    iterations: iterationsOf(walk),
    pooled_iterations: walk.pooled.length,
    flatness: flatnessOf(
      mergeTallies(walk.pooled.flatMap(({ tallies }) => tallies)).visits,
      walk.probabilities,
    ),
    simulator_runs: simulator.runs,
    surrogate: oracle.use && { ...oracle.use, audits },
  };
}

/** The reasons, if any, for which the estimate does not count as converged. */
export function shortfalls(
  { descriptor, flatness, surrogate }: MulticanonicalResponse,
  { levels = [], density = [] }: ResponseFindings,
  simulator: Simulator,
): string[] {
  const audits = surrogate?.audits ?? [];
  const reasons: string[] = [];
  // Where levels were asked for, the audits have measured what the end of the runs cost.
  if (simulator.capped && audits.length === 0) {
    const sequel = surrogate
      ? 'The estimate is from a smoother through them, whose far tails no run has checked'
      : 'The estimate is from the steps taken so far';
    reasons.push(
      `'max_function_evaluations' ended the runs for '${descriptor}' at ${simulator.runs}. ${sequel}.`,
    );
  } else if (
    flatness < LEAST_FLATNESS &&
    density.some((bin) => bin.standard_error! > MOST_BIN_ERROR * bin.density)
  ) {
    reasons.push(
      `the histogram of '${descriptor}' is not flat (${flatness.toFixed(2)}), so its rarest bins are unsure. Raise 'iterations' or 'samples_per_iteration', or narrow 'response_range'.`,
    );
  }
  for (const { response, runs, factor, coefficient_of_variation: error } of audits) {
    if (error <= AUDIT_LIMITS.error && Math.max(factor, 1 / factor) <= AUDIT_LIMITS.factor) continue;
    reasons.push(
      `the surrogate of '${descriptor}' is too rough at ${rounded(response, 5)} for ${counted(runs, 'run')} to measure its error. Raise 'max_function_evaluations', or use 'subset_simulation'.`,
    );
  }
  if (
    surrogate &&
    audits.length === 0 &&
    surrogate.random_misassigned > 1 + MOST_MISASSIGNED * surrogate.random_runs
  ) {
    reasons.push(
      `the surrogate of '${descriptor}' was sure of a wrong bin in ${surrogate.random_misassigned} of ${surrogate.random_runs} random checks. Raise 'refinement_probability', or try 'kernel_exponent 1'.`,
    );
  }
  const open = levels.filter(({ converged }) => converged === false).length;
  if (open > 0)
    reasons.push(
      `no chain passed ${counted(open, 'level')} of '${descriptor}': the far side is impossible, or rarer than the exploration could find.`,
    );
  return reasons;
}

/** What else the user must know. */
export function caveats(
  { descriptor, unreached }: MulticanonicalResponse,
  { mean }: ResponseFindings,
  simulator: Simulator,
  rangeGiven: boolean,
): string[] {
  const spans = unreached.slice(0, 3).map(([low, high]) => `${rounded(low, 5)} to ${rounded(high, 5)}`);
  const more = unreached.length > spans.length ? ' and elsewhere' : '';
  return [
    rangeGiven &&
      unreached.length > 0 &&
      `no chain reached '${descriptor}' from ${spans.join(', ')}${more}: it is impossible there, or rarer than the iterations could find.`,
    simulator.failures > 0 &&
      `'${descriptor}' failed or was NaN in ${simulator.failures} of ${simulator.runs} runs. Its distribution is that over the inputs for which it has a value.`,
    !Number.isFinite(mean) && `'${descriptor}' was infinite in some runs, so it has no moments.`,
  ].filter((text) => text !== false);
}
