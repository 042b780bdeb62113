// The generalised sparse grid of Gerstner and Griebel: increments that change the statistics most, for
// what they cost, have their finer neighbours tried. On a tree of spline nodes it refines locally.
import { keyOf, type MultiIndex } from '../../../numerics/polynomials/multi-index.js';
import { Series } from '../../../numerics/polynomials/series.js';
import { extent, range, sum } from '../../../numerics/vector.js';
import type { RefinementStep } from '../../../results/methods/expansion.js';
import type { Run } from '../../engine.js';
import { mostEntries } from '../expansion.js';
import { sizeOf, stepOf, variances, warnUnconverged, type Limit, type Refinement } from '../refinement.js';
import { addPart, requestPart, type Contribution, type Part } from './assemble.js';
import type { GridRuns } from './grid-runs.js';
import type { Hierarchy } from './ladder.js';
import type { Refined } from './refine-grid.js';

/** An increment that is in the series, but whose finer neighbours are not. */
interface Trial {
  readonly index: MultiIndex;
  readonly cost: number;
  readonly contribution: Contribution;
}

/** Trials this close to the best are accepted with it, which keeps batches wide. */
const NEAR_BEST = 0.1;

class Frontier {
  readonly series: Series;
  readonly trials = new Set<Trial>();
  /** Trials at the end of a hierarchy, which would have been refined further. */
  readonly exhausted: Trial[] = [];
  private readonly accepted = new Set<string>();
  private readonly tried = new Set<string>();

  constructor(
    private readonly hierarchies: readonly Hierarchy[],
    private readonly runs: GridRuns,
    private readonly refinement: Refinement,
  ) {
    this.series = new Series(
      hierarchies.map(({ basis }) => basis),
      runs.outputs,
    );
  }

  /** Accepts indices, and returns the untried ones all of whose coarser neighbours are now accepted. */
  accept(indices: readonly MultiIndex[]): MultiIndex[] {
    const { hierarchies, accepted, tried } = this;
    for (const key of indices.map(keyOf)) for (const set of [accepted, tried]) set.add(key);
    const admissible = (index: MultiIndex): boolean =>
      index.every(
        (entry, k) => entry === 0 || accepted.has(keyOf(index.with(k, hierarchies[k].coarser(entry)))),
      );
    return indices
      .flatMap((index) =>
        hierarchies.flatMap((hierarchy, k) => hierarchy.finer(index[k]).map((entry) => index.with(k, entry))),
      )
      .filter((index) => !tried.has(keyOf(index)) && admissible(index) && tried.add(keyOf(index)));
  }

  /** Runs the increments as one batch and adds them to the series, unless that would exceed `mostRuns`. */
  async add(indices: readonly MultiIndex[], mostRuns: number): Promise<Trial[] | undefined> {
    const { runs, series } = this;
    const first = runs.finished === 0;
    const pending: { index: MultiIndex; part: Part; cost: number }[] = [];
    for (const index of indices) {
      const part = { rules: index.map((entry, k) => this.hierarchies[k].increment(entry)), factor: 1 };
      const before = runs.asked;
      requestPart(runs, part);
      if (runs.asked > mostRuns) return undefined;
      pending.push({ index, part, cost: Math.max(1, runs.asked - before) });
    }
    await runs.evaluate();
    if (first) series.coefficients.forEach((row, k) => (row[0] = runs.origin[k]));
    return pending.map(({ index, part, cost }) => {
      const contribution: Contribution = new Map();
      addPart(series, runs, part, contribution);
      return { index, cost, contribution };
    });
  }

  /** How much the statistics would change without each trial. */
  changes(trials: readonly Trial[]): number[] {
    const { series, refinement } = this;
    const all = variances(series);
    const changeOf = ({ contribution }: Trial, output: number): number => {
      const change = { mean: contribution.get(0)?.[output] ?? 0, variance: 0, squares: 0 };
      for (const [t, amounts] of contribution) {
        if (t === 0) continue;
        change.squares += amounts[output] ** 2;
        change.variance += amounts[output] * (2 * series.coefficients[output][t] - amounts[output]);
      }
      return sizeOf(refinement, change, all[output]);
    };
    return trials.map((trial) => extent(all.map((_, output) => changeOf(trial, output)))[1]);
  }

  /**
   * The first trials of variables that do nothing along their own axis, if they do matter away from it,
   * as z does in x z. Two runs off the axes tell.
   */
  async hidden(mostRuns: number): Promise<Trial[]> {
    const { hierarchies, runs, refinement } = this;
    const firsts = [...this.trials].filter(({ index }) => sum(index) === 1);
    const idle = this.changes(firsts).flatMap((change, i) =>
      change <= refinement.tolerance ? firsts[i] : [],
    );
    if (idle.length === 0 || hierarchies.length === 1 || runs.asked + 2 > mostRuns) return [];
    const centre = hierarchies.map((hierarchy) => hierarchy.increment(0).values.nodes[0]);
    const away = hierarchies.map((hierarchy, k) => {
      const node = hierarchy.increment(1).values.nodes.find((x) => x !== centre[k]) ?? centre[k];
      // Irrational fractions, so that no symmetry of the response can hide the effect again.
      return centre[k] + (node - centre[k]) * (0.5 + (((k + 1) * Math.SQRT2) % 1) / 2);
    });
    const back = away.map((x, k) => (idle.some(({ index }) => index[k] === 1) ? centre[k] : x));
    const probes = [away, back].map((point) => point.map((x) => ({ nodes: [x] })));
    for (const probe of probes) runs.request(probe);
    await runs.evaluate();
    const [moved, still] = probes.map((probe) => runs.gather(probe));
    const matters = variances(this.series).some((variance, output) => {
      const squares = (moved[output] - still[output]) ** 2;
      const floor = (16 * Number.EPSILON * runs.origin[output]) ** 2;
      return (
        squares > floor &&
        sizeOf(refinement, { mean: 0, variance: 0, squares }, variance + squares) > 10 * refinement.tolerance
      );
    });
    return matters ? idle : [];
  }
}

export async function adaptGrid(
  hierarchies: readonly Hierarchy[],
  start: readonly MultiIndex[],
  runs: GridRuns,
  refinement: Refinement,
  run: Run,
): Promise<Refined> {
  const frontier = new Frontier(hierarchies, runs, refinement);
  const { series, trials, exhausted } = frontier;
  const { tolerance, maxIterations, maxRuns } = refinement;
  const local = refinement.kind === 'local_adaptive';
  await frontier.add(start, Infinity);
  const history: RefinementStep[] = [stepOf(series, runs.finished, NaN)];
  const stop = (limit: Limit): Refined => {
    warnUnconverged(run, refinement, limit, history[history.length - 1].change);
    return { series, history, converged: false };
  };
  if (maxIterations === 0) return stop('iterations');
  let accepted = start;
  for (let iterations = 1; ; iterations += local ? 1 : accepted.length) {
    run.progress(`refinement ${iterations}`);
    const added = await frontier.add(frontier.accept(accepted), maxRuns);
    if (!added) return stop('runs');
    for (const trial of added) trials.add(trial);
    const changes = frontier.changes([...trials]);
    history.push(stepOf(series, runs.finished, sum(changes)));
    const ranked = [...trials]
      .map((trial, i) => ({ trial, gain: changes[i] / trial.cost }))
      .sort((a, b) => b.gain - a.gain);
    const worthwhile = ranked.filter(
      ({ gain }) => gain > tolerance && (local || gain >= NEAR_BEST * ranked[0].gain),
    );
    const best =
      worthwhile.length > 0 ? worthwhile.map(({ trial }) => trial) : await frontier.hidden(maxRuns);
    if (best.length === 0) return exhausted.length > 0 ? stop('rules') : { series, history, converged: true };
    if (iterations >= maxIterations) return stop('iterations');
    if (series.terms.length > mostEntries(hierarchies.length)) return stop('rules');
    const chosen = local ? best : best.slice(0, maxIterations - iterations);
    for (const trial of chosen) {
      trials.delete(trial);
      if (range(hierarchies.length).some((k) => hierarchies[k].finer(trial.index[k]).length === 0))
        exhausted.push(trial);
    }
    accepted = chosen.map(({ index }) => index);
    await run.breathe();
  }
}
