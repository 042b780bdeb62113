// The fitness metrics and batch strategies of `adaptive_sampling`.
import type { AdaptiveSamplingOptions } from '../../../grammar/methods/adaptive.js';
import type { GaussianProcess } from '../../numerics/gaussian-process/gaussian-process.js';
import { KdTree } from '../../numerics/kd-tree.js';
import { extent, range, sortedQuantile, squaredDistance, variance } from '../../numerics/vector.js';

/** What is known: one process for each response, and every run, with or without a value. */
export interface Knowledge {
  readonly processes: readonly GaussianProcess[];
  readonly runs: readonly Float64Array[];
  /** Puts the variables on a common scale, for distances. */
  readonly scale: (x: Float64Array) => Float64Array;
}

type Metric = (knowledge: Knowledge, candidates: readonly Float64Array[]) => number[];

interface Round {
  readonly knowledge: Knowledge;
  readonly candidates: readonly Float64Array[];
  readonly scores: readonly number[];
  readonly metric: Metric;
}

/** Gives the positions of `count` candidates. */
type Strategy = (round: Round, count: number) => number[];

function nearestRuns(
  { runs, scale }: Knowledge,
  candidates: readonly Float64Array[],
): { run: Float64Array; distance: number }[] {
  const tree = KdTree.of(runs.map(scale));
  return candidates.map((x) => {
    const { indices, squaredDistances } = tree.nearest(scale(x), 1);
    return { run: runs[indices[0]], distance: Math.sqrt(squaredDistances[0]) };
  });
}

/** For each candidate, the greatest score of any response; `score` gets the variance of that response. */
function worstResponse(
  { processes }: Knowledge,
  count: number,
  score: (process: GaussianProcess, spread: number, i: number) => number,
): number[] {
  const spreads = processes.map(({ values }) => variance(values) || 1);
  return range(count).map((i) => extent(processes.map((process, k) => score(process, spreads[k], i)))[1]);
}

export const FITNESS: Readonly<Record<AdaptiveSamplingOptions['fitness_metric'], Metric>> = {
  predicted_variance: (knowledge, candidates) =>
    worstResponse(
      knowledge,
      candidates.length,
      (process, spread, i) => process.predict(candidates[i]).variance / spread,
    ),
  distance: (knowledge, candidates) => nearestRuns(knowledge, candidates).map(({ distance }) => distance),
  gradient(knowledge, candidates) {
    const nearest = nearestRuns(knowledge, candidates);
    return worstResponse(
      knowledge,
      candidates.length,
      (process, spread, i) =>
        Math.abs(process.mean(candidates[i]) - process.mean(nearest[i].run)) / Math.sqrt(spread),
    );
  },
};

function ranked(scores: readonly number[]): number[] {
  return range(scores.length).sort((a, b) => scores[b] - scores[a]);
}

function bestOther(scores: readonly number[], chosen: readonly number[]): number {
  return ranked(scores).filter((i) => !chosen.includes(i))[0];
}

/** Within the median distance of the chosen points, a score falls smoothly to zero: by 1.5 d - 0.5 d^3. */
function penalised(
  { knowledge, candidates, scores }: Round,
  count: number,
  first: readonly number[] = [],
): number[] {
  const scaled = candidates.map(knowledge.scale);
  const chosen = first.length > 0 ? [...first] : ranked(scores).slice(0, 1);
  while (chosen.length < count) {
    const gaps = scaled.map((x) => Math.sqrt(extent(chosen.map((i) => squaredDistance(x, scaled[i])))[0]));
    const median = sortedQuantile(Float64Array.from(gaps).sort(), 0.5);
    const ratios = gaps.map((gap) => (gap < median ? gap / median : 1));
    chosen.push(
      bestOther(
        ratios.map((d, i) => scores[i] * (1.5 * d - 0.5 * d ** 3)),
        chosen,
      ),
    );
  }
  return chosen;
}

export const STRATEGIES: Readonly<Record<AdaptiveSamplingOptions['batch_selection'], Strategy>> = {
  naive: ({ scores }, count) => ranked(scores).slice(0, count),
  distance_penalty: penalised,
  /** The maxima of the Morse-Smale complex of a nearest-neighbour graph are its vertices with no higher neighbour. */
  topology(round, count) {
    const { knowledge, candidates, scores } = round;
    const scaled = candidates.map(knowledge.scale);
    const tree = KdTree.of(scaled);
    const degree = Math.min(scaled.length, 4 * scaled[0].length + 5);
    const peaks = ranked(scores).filter((i) =>
      tree.nearest(scaled[i], degree).indices.every((j) => scores[j] <= scores[i]),
    );
    return penalised(round, count, peaks.slice(0, count));
  },
  constant_liar({ knowledge, candidates, scores, metric }, count) {
    const chosen = ranked(scores).slice(0, 1);
    let { processes, runs } = knowledge;
    while (chosen.length < count) {
      const x = candidates[chosen[chosen.length - 1]];
      processes = processes.map((process) => process.with(x, [process.mean(x)]));
      runs = [...runs, x];
      chosen.push(bestOther(metric({ ...knowledge, processes, runs }, candidates), chosen));
    }
    return chosen;
  },
};
