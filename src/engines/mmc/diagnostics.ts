// How the iteration went for one response, and what the user must know about it.
import { range, sum } from '../../numerics/vector.js';
import type { Interval, ResponseFindings, Tail } from '../../results/findings.js';
import type {
  MulticanonicalIteration,
  MulticanonicalResponse,
  OutsideProbability,
} from '../../results/methods/mmc.js';
import { counted, rounded } from '../../text.js';
import type { Estimated } from './estimate.js';
import { tailProbability } from './findings.js';
import type { Walk } from './flatten.js';
import type { Oracle, Simulator } from './oracle.js';
import { mergeTallies } from './tally.js';

const LEAST_FLATNESS = 0.2;
/** The share of random runs that may contradict a confident prediction, beyond the one that chance allows. */
const MOST_MISASSIGNED = 0.05;

function iterationsOf({ grid, tallies, probabilities, iterations }: Walk): MulticanonicalIteration[] {
  return mergeTallies(tallies).visits.map((visits, k) => {
    const histogram = Array.from(visits.subarray(grid.first, grid.end));
    const reached = histogram.filter((_, i) => probabilities[grid.first + i] > 0);
    return {
      ...iterations[k],
      bins_visited: histogram.filter((count) => count > 0).length,
      flatness: (Math.min(...reached) * reached.length) / sum(reached) || 0,
      histogram,
    };
  });
}

function unreachedStretches({ grid: { edges, first, end }, probabilities }: Walk): Interval[] {
  const stretches: Interval[] = [];
  for (let bin = first; bin < end; bin++) {
    if (probabilities[bin] > 0) continue;
    const last = stretches.at(-1);
    if (last?.[1] === edges[bin - 1]) last[1] = edges[bin];
    else stretches.push([edges[bin - 1], edges[bin]]);
  }
  return stretches;
}

export function diagnose(
  descriptor: string,
  walk: Walk,
  estimated: Estimated,
  oracle: Oracle,
  simulator: Simulator,
): MulticanonicalResponse {
  const { grid } = walk;
  const edges = Array.from(grid.edges.subarray(grid.first - 1, grid.end));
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
    central_moment_errors: range(estimated.centralMoments.length).map((k) =>
      estimated.standardError((other) => other.centralMoments[k]),
    ),
    iterations: iterationsOf(walk),
    simulator_runs: simulator.runs,
    surrogate: oracle.use,
  };
}

/** The reasons, if any, for which the estimate does not count as converged. */
export function shortfalls(
  { descriptor, iterations, surrogate }: MulticanonicalResponse,
  { levels = [] }: ResponseFindings,
  simulator: Simulator,
): string[] {
  const { flatness } = iterations[iterations.length - 1];
  const reasons: string[] = [];
  if (simulator.capped) {
    const sequel = surrogate
      ? 'The chains went on with the surrogate as it stood, within the bins that runs had reached'
      : 'The estimate is from the steps taken so far';
    reasons.push(
      `'max_function_evaluations' ended the runs for '${descriptor}' at ${simulator.runs}. ${sequel}.`,
    );
  } else if (flatness < LEAST_FLATNESS) {
    reasons.push(
      `the last histogram of '${descriptor}' is not flat (${flatness.toFixed(2)}), so its rarest bins are unsure. Raise 'iterations' or 'samples_per_iteration', or narrow 'response_range'.`,
    );
  }
  if (surrogate && surrogate.random_misassigned > 1 + MOST_MISASSIGNED * surrogate.random_runs) {
    reasons.push(
      `the surrogate of '${descriptor}' was sure of a wrong bin in ${surrogate.random_misassigned} of ${surrogate.random_runs} random checks. Raise 'refinement_probability', or try 'kernel_exponent 1'.`,
    );
  }
  const open = levels.filter(({ converged }) => converged === false).length;
  if (open > 0)
    reasons.push(
      `the bins of '${descriptor}' do not reach ${counted(open, 'level')}. Widen 'response_range', or raise 'iterations'.`,
    );
  return reasons;
}

/** What else the user must know. */
export function caveats(
  { descriptor, unreached }: MulticanonicalResponse,
  { mean }: ResponseFindings,
  simulator: Simulator,
): string[] {
  const spans = unreached.slice(0, 3).map(([low, high]) => `${rounded(low, 5)} to ${rounded(high, 5)}`);
  const more = unreached.length > spans.length ? ' and elsewhere' : '';
  return [
    unreached.length > 0 &&
      `no chain reached '${descriptor}' from ${spans.join(', ')}${more}: it is impossible there, or rarer than the iterations could find.`,
    simulator.failures > 0 &&
      `'${descriptor}' failed or was NaN in ${simulator.failures} of ${simulator.runs} runs. Its distribution is that over the inputs for which it has a value.`,
    !Number.isFinite(mean) && `'${descriptor}' was infinite in some runs, so it has no moments.`,
  ].filter((text) => text !== false);
}
