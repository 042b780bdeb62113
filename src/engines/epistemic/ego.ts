// Efficient global optimisation of all bounds at once. Each response has one Gaussian process, which all
// cells share, and each round runs one batch with a point for every bound that may still move.
import type { GlobalSearchOptions, ProcessOptions } from '../../../grammar/methods/epistemic.js';
import { pointsFile } from '../../models/exported-tables.js';
import { requireGradients } from '../../models/require-gradients.js';
import { activePositions } from '../../models/restrict.js';
import type { Random } from '../../numerics/random.js';
import { eachRow, range, rowOf, stack } from '../../numerics/vector.js';
import { counted } from '../../text.js';
import type { Run, Setup } from '../engine.js';
import { knownRuns } from '../imported-runs.js';
import { cellsAt, combinations, freeAxes, type Domain } from './cells.js';
import { Emulator } from './emulator.js';
import { EFFORTS, expectedImprovement, propose, type Effort } from './improvement.js';
import type { Entry, Ledger, Target } from './ledger.js';
import { polish } from './local-search.js';
import { sampleCell } from './sample-cells.js';
import type { Strategy } from './strategy.js';

const MOST_POINTS = 5000;
const MOST_CORNER_AXES = 3;
/** Bounds that had settled are looked at again once the points have grown by this factor, and at the end. */
const REVIEW_GROWTH = 1.25;

interface Round {
  /** The bounds that may still move. */
  readonly open: Target[];
  readonly points: Float64Array[];
}

function importedEntries({ import_build_points_file: file }: Partial<ProcessOptions>, setup: Setup): Entry[] {
  const { variables, responses } = setup.model;
  const active = activePositions(variables, 'epistemic');
  const { points, values } = knownRuns(file, active, setup);
  return eachRow(points, active.length).map((point, row) => ({
    point,
    values: rowOf(values, responses.descriptors.length, row),
  }));
}

/** A Latin hypercube and, where they are few, the corners. */
function firstPoints(
  { whole }: Domain,
  samples: number | undefined,
  known: number,
  random: Random,
): Float64Array[] {
  if (samples) return sampleCell(whole, samples, random);
  const free = freeAxes(whole).length;
  const wanted = 4 * free + 2 - known;
  if (wanted <= 0) return [];
  const ends = whole.spans.map(({ spread: { lower, upper } }) => (lower < upper ? [lower, upper] : [lower]));
  const corners =
    free <= MOST_CORNER_AXES ? combinations(ends).map((corner) => Float64Array.from(corner)) : [];
  return [...sampleCell(whole, wanted, random), ...corners];
}

/**
 * Each chosen point joins the processes at its predicted value (the "kriging believer"), so that a later
 * bound which it would also serve asks for no point of its own.
 */
async function planRound(
  ledger: Ledger,
  emulators: readonly Emulator[],
  targets: readonly Target[],
  { explore, effort, tolerance }: { explore: boolean; effort: Effort; tolerance: number },
  run: Run,
): Promise<Round> {
  const round: Round = { open: [], points: [] };
  const pending = ledger.cells.map((): Float64Array[] => []);
  const believers = emulators.map(({ process }) => process);
  for (const target of targets) {
    await run.breathe();
    const { cell, response, sign } = target;
    const emulator = emulators[response];
    const known = emulator.process;
    let process = believers[response];
    if (!process || !known || ledger.best(target) === -Infinity) continue;
    const unseen = round.points.slice(process.values.length - known.values.length);
    if (unseen.length > 0)
      process = process.with(
        stack(unseen),
        unseen.map((point) => known.mean(point)),
      );
    const believer = (believers[response] = process);

    const { warp } = emulator;
    const reached = sign * warp.apply(sign * ledger.best(target));
    const best = pending[cell].reduce((least, point) => Math.min(least, sign * known.mean(point)), reached);
    const gain = (point: Float64Array): number => {
      if (emulator.nearFailure(point)) return -Infinity;
      if (best === Infinity) return -sign * known.mean(point);
      const prediction = explore ? believer.predict(point) : { mean: known.mean(point), variance: 0 };
      return expectedImprovement(prediction, sign, best);
    };
    const proposal = propose(ledger.cells[cell], gain, ledger.leader(target)?.point, effort, run.random);
    const untried = ledger.counts[cell] + pending[cell].length === 0;
    const shift = sign * (warp.invert(sign * best) - warp.invert(sign * (best - proposal.gain)));
    const promising = best === Infinity ? proposal.gain > -Infinity : shift > tolerance * emulator.range;
    const wanted = (untried || promising) && !ledger.has(proposal.point);
    if (wanted || best < reached) round.open.push(target);
    if (!wanted || pending[cell].some((point) => point.every((x, i) => x === proposal.point[i]))) continue;
    round.points.push(proposal.point);
    for (const holder of cellsAt(ledger.domain, proposal.point)) pending[holder].push(proposal.point);
  }
  return round;
}

/** `sbgo` is the same search with no regard for the variance of the process. */
export function processStrategy(
  name: 'ego' | 'sbgo',
  options: GlobalSearchOptions,
  process: Partial<ProcessOptions>,
  setup: Setup,
  domain: Domain,
): Strategy {
  const { model, cellCount } = domain;
  const { descriptors } = model.responses;
  const { samples = 0, max_iterations: rounds = 100, convergence_tolerance: tolerance } = options;
  const budget = options.max_function_evaluations ?? Math.max(1000, 4 * cellCount);
  if (process.use_derivatives) requireGradients(process, 'use_derivatives', setup);
  const imported = importedEntries(process, setup);
  if (samples + imported.length > MOST_POINTS) {
    const cause = `the Gaussian process would start from ${samples + imported.length} points; the limit is ${MOST_POINTS}`;
    throw setup.check.error(options, 'samples', cause, "Start from fewer, or use 'lhs'.");
  }
  return {
    name,
    mostCells: 1000,
    async search(ledger, run) {
      for (const { point, values } of imported) ledger.record(point, values);
      await ledger.evaluate(
        firstPoints(domain, samples, imported.length, run.random).slice(0, Math.max(2, budget)),
      );
      const emulators = range(descriptors.length).map((response) => new Emulator(ledger, response));
      const predicted: ArrayLike<number>[] = [];
      const plan = (targets: readonly Target[], effort: Effort): Promise<Round> =>
        planRound(ledger, emulators, targets, { explore: name === 'ego', effort, tolerance }, run);

      let round: Round = { open: [], points: [] };
      for (let done = 0, reviewed = 0; ; done++) {
        for (const emulator of emulators) emulator.update();
        const due = ledger.total >= REVIEW_GROWTH * reviewed;
        if (!due) round = await plan(round.open, EFFORTS.quick);
        if (due || round.points.length === 0) {
          round = await plan(ledger.targets(), EFFORTS.thorough);
          reviewed = ledger.total;
        }
        const room = Math.min(budget - ledger.evaluated, MOST_POINTS - ledger.entries.length);
        if (round.points.length === 0 || room <= 0 || done === rounds) break;
        run.progress(`round ${done + 1}, ${counted(round.open.length, 'bound')} open`);
        const points = round.points.slice(0, room);
        for (const point of points)
          predicted.push(
            point,
            emulators.map((each) => each.value(point)),
          );
        await ledger.evaluate(points);
      }
      const settled = round.points.length === 0;
      if (!settled) {
        run.warn(
          `the search stopped at its limit while ${counted(round.open.length, 'bound')} could still move. Raise 'max_iterations' or 'max_function_evaluations', or loosen 'convergence_tolerance'.`,
        );
      }
      const empty = ledger.cells.filter((_, i) => ledger.counts[i] === 0);
      await ledger.evaluate(empty.flatMap((cell) => sampleCell(cell, 1, run.random)));
      const polished = process.use_derivatives ? await polish(ledger, tolerance, run) : undefined;
      const description = 'the points that the search chose, with the values predicted for them';
      return {
        converged: settled && (polished?.converged ?? true),
        files: pointsFile(process.export_approx_points_file, description, model, predicted),
      };
    },
  };
}
