// Efficient global reliability analysis: run the point of greatest expected feasibility until little is left
// to expect, then sample the Gaussian process.
import type { GlobalReliabilityOptions } from '../../../grammar/methods/adaptive.js';
import { requireGradients } from '../../models/require-gradients.js';
import { withNeighbours } from '../../models/surrogate/approximation.js';
import { latinHypercube } from '../../numerics/designs/latin-hypercube.js';
import type { Prediction } from '../../numerics/gaussian-process/gaussian-process.js';
import { trendSize } from '../../numerics/gaussian-process/trend.js';
import { direct } from '../../numerics/optimise/direct.js';
import { minimise } from '../../numerics/optimise/search.js';
import type { Random } from '../../numerics/random.js';
import { normalCdf, normalDensity } from '../../numerics/standard-normal.js';
import { argMax, eachRow, range, sortedQuantile, stack } from '../../numerics/vector.js';
import { Warp } from '../../numerics/warp.js';
import type { Findings, Level } from '../../results/findings.js';
import { counted } from '../../text.js';
import { activeModel, requireContinuous } from '../active-model.js';
import type { Engine, Run } from '../engine.js';
import { requireLevels } from '../levels.js';
import { standardSpace } from '../standard-space.js';
import { physicalCoordinates, standardCoordinates, type Coordinates } from './coordinates.js';
import { Emulator, exportedPoints, predictAll } from './emulator.js';
import { answer, locateEvent, type Question } from './event.js';
import { LimitSurrogate } from './limit-surrogate.js';
import { gatherRows, nameOf, questionsOf } from './questions.js';
import { buildPoints, requireFewRuns } from './requests.js';
import { Runs } from './runs.js';

/** Runs stay within this many standard deviations along each axis. */
const BOX = 5;
const SEARCH_PER_VARIABLE = 400;
/** Rounds in a row that must expect little: a first small design often makes the process too sure. */
const CALM_ROUNDS = 2;

/** E[max(0, 2 sigma - |threshold - G|)] for a normal G. */
export function expectedFeasibility({ mean, variance }: Prediction, threshold: number): number {
  const deviation = Math.sqrt(variance);
  if (deviation === 0) return 0;
  // The tent is a second difference of ramps. It is even in t, and the lower tail keeps its digits.
  const t = -Math.abs(threshold - mean) / deviation;
  const ramp = (z: number): number => z * normalCdf(z) + normalDensity(z);
  return deviation * (ramp(t + 2) - 2 * ramp(t) + ramp(t - 2));
}

function inBox(count: number, dimension: number, random: Random): Float64Array {
  return latinHypercube(count, dimension, random).map((p) => BOX * (2 * p - 1));
}

/** Points that gave no value count as known, at their predictions, so that they are not asked for again. */
function mostFeasible(
  surrogate: LimitSurrogate,
  threshold: number,
  failed: Float64Array,
  random: Random,
): { point: Float64Array; value: number } {
  const { coordinates } = surrogate;
  const process = surrogate.process.with(coordinates(failed), surrogate.means(failed));
  const upper = new Float64Array(process.dimension).fill(BOX);
  const search = direct({
    lower: upper.map((x) => -x),
    upper,
    maxEvaluations: SEARCH_PER_VARIABLE * upper.length,
  });
  const feasibility = (u: Float64Array): number =>
    expectedFeasibility(process.predict(coordinates(u)), threshold);
  // The peaks lie on a thin ridge along the limit state, which the lattice of DIRECT can miss altogether.
  const scattered = eachRow(inBox(SEARCH_PER_VARIABLE * upper.length, upper.length, random), upper.length);
  const points = [minimise((u) => -feasibility(u), search).point, ...scattered];
  const values = points.map(feasibility);
  const best = argMax(values);
  return { point: points[best], value: values[best] };
}

function interquartileRange(surrogate: LimitSurrogate, random: Random): number {
  const means = surrogate.means(random.normals(200 * surrogate.process.dimension)).sort();
  return sortedQuantile(means, 0.75) - sortedQuantile(means, 0.25);
}

/** For each response, a function that gives its surrogate through the runs so far. */
function followRuns(runs: Runs, coordinates: Coordinates): (() => LimitSurrogate)[] {
  return runs.model.responses.descriptors.map((_, response) => {
    let emulator = new Emulator();
    return () => {
      const data = runs.usable(response);
      const sample = data.gradients ? withNeighbours(data) : data;
      // The neighbours follow all the runs, so a longer sample does not begin with the shorter one.
      if (data.gradients) emulator = new Emulator();
      const process = emulator.through({ ...sample, points: coordinates(sample.points) });
      return new LimitSurrogate(sample, coordinates, new Warp(0, Infinity), process);
    };
  });
}

/** One level's search. `history` holds the greatest expected feasibility of each round. */
interface Search {
  readonly question: Question;
  readonly history: number[];
  calmRounds: number;
}

/** The levels advance side by side, one run each in a round. */
async function refine(
  searches: readonly Search[],
  surrogates: readonly (() => LimitSurrogate)[],
  { runs, rounds, tolerance }: { runs: Runs; rounds: number; tolerance: number },
  run: Run,
): Promise<void> {
  for (let round = 0; round <= rounds; round++) {
    const points: Float64Array[] = [];
    for (const search of searches.filter(({ calmRounds }) => calmRounds < CALM_ROUNDS)) {
      await run.breathe();
      const surrogate = surrogates[search.question.response]();
      const { threshold } = await locateEvent(surrogate, search.question, run, run.random.stream('event'));
      const { point, value } = mostFeasible(
        surrogate,
        threshold,
        runs.withoutValue(search.question.response),
        run.random.stream(`scatter ${round}`),
      );
      const calm = value <= tolerance * interquartileRange(surrogate, run.random.stream('spread'));
      search.calmRounds = calm ? search.calmRounds + 1 : 0;
      search.history.push(value);
      if (search.calmRounds < CALM_ROUNDS && !points.some((other) => other.every((x, k) => x === point[k])))
        points.push(point);
    }
    if (round < rounds) await runs.add(stack(points));
  }
}

export const globalReliability: Engine<GlobalReliabilityOptions> = (options, setup) => {
  const physical = activeModel(options, setup, 'aleatory');
  requireContinuous(options, setup, physical);
  if (options.use_derivatives) requireGradients(options, 'use_derivatives', setup);
  const { nataf, model } = standardSpace(options, setup, physical);
  const { dimension } = nataf;
  const { descriptors } = model.responses;
  const levels = requireLevels(options, setup);
  const questions = questionsOf(options, setup, levels);
  const imported = buildPoints(options.import_build_points_file, setup);
  const known = imported.points.length / dimension;
  const size = options.initial_samples || Math.max(0, trendSize('quadratic', dimension) - known);
  const rounds = options.max_iterations ?? 25 * dimension;
  const rowsPerRun = options.use_derivatives ? dimension + 1 : 1;
  requireFewRuns(options, 'max_iterations', setup, (known + size + rounds) * rowsPerRun);

  return {
    async run(run): Promise<Findings> {
      const runs = new Runs(
        model,
        { ...imported, points: nataf.toStandard(imported.points) },
        options.use_derivatives,
      );
      run.progress('first design');
      await runs.add(inBox(size, dimension, run.random.stream('design')));
      const initial = runs.count;

      run.progress('refinement');
      const coordinates =
        (options.space === 'x_gaussian_process' && physicalCoordinates(nataf)) || standardCoordinates;
      const surrogates = followRuns(runs, coordinates);
      const searches = questions.map((question) => ({ question, history: [], calmRounds: 0 }));
      await refine(searches, surrogates, { runs, rounds, tolerance: options.convergence_tolerance }, run);

      run.progress('sampling the surrogate');
      const final = surrogates.map((surrogate) => surrogate());
      const rows: Level[] = [];
      const sampled: Float64Array[] = [];
      for (const [k, { question, calmRounds }] of searches.entries()) {
        const { row, population } = await answer(
          final[question.response],
          question,
          { run },
          run.random.stream(k),
        );
        const doubt =
          calmRounds === 0
            ? `still had a large expected feasibility after ${counted(rounds, 'iteration')}. Raise 'max_iterations'`
            : row.gen_reliability ** 2 > BOX ** 2
              ? `lies beyond the ${BOX} standard deviations that the runs cover. Use 'active_reliability'`
              : undefined;
        if (doubt) run.warn(`the ${nameOf(question, descriptors)} ${doubt}.`);
        rows.push({ ...row, converged: !doubt });
        sampled.push(population.points);
      }
      for (const response of range(descriptors.length)) runs.warnOfGaps(response, run);
      const predict = (): Float64Array =>
        predictAll(
          final.map(({ process }) => process),
          coordinates(stack(sampled)),
        );
      return {
        ...gatherRows(levels, descriptors, rows),
        details: {
          kind: 'global_reliability',
          levels: searches.map(({ question, history }, k) => ({
            descriptor: descriptors[question.response],
            response: rows[k].response,
            expected_feasibility: history,
          })),
          runs: runs.map(initial, nataf.toPhysical(runs.points)),
          cross_validation: final.map((surrogate, k) => surrogate.crossValidation(descriptors[k])),
        },
        files:
          options.export_approx_points_file &&
          exportedPoints(
            options.export_approx_points_file,
            physical,
            nataf.toPhysical(stack(sampled)),
            predict,
          ),
      };
    },
  };
};
