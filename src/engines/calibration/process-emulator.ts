import { MethodError } from '../../errors.js';
import type { Finished } from '../../models/surrogate/finished.js';
import { fitGaussianProcess } from '../../numerics/gaussian-process/fit.js';
import type { GaussianProcess } from '../../numerics/gaussian-process/gaussian-process.js';
import type { TrendName } from '../../numerics/gaussian-process/trend.js';
import { range, rowOf, stack } from '../../numerics/vector.js';
import { counted } from '../../text.js';
import { drawSample } from '../draw-sample.js';
import type { Run, Setup } from '../engine.js';
import { importedRuns, type ImportOption } from '../imported-runs.js';
import type { Emulator, EmulatorPlan } from './emulator.js';
import type { Problem } from './problem.js';

interface ProcessOptions {
  readonly build_samples?: number;
  readonly import_build_points_file?: ImportOption;
}

/** A finished run: the parameters and configuration, and the responses. */
interface Sample {
  readonly input: ArrayLike<number>;
  readonly output: Float64Array;
}

const RUNS_PER_PARAMETER = 10;
const MOST_RUNS = 5000;

function importedSamples(
  options: ProcessOptions,
  { whole, positions, width }: Problem,
  setup: Setup,
): Sample[] {
  const file = options.import_build_points_file;
  if (!file) return [];
  const { points, values } = importedRuns(file, positions, setup, whole);
  const count = values.length / width;
  const usable = samplesOf(points, values, width);
  if (usable.length > MOST_RUNS)
    throw setup.check.error(
      file,
      undefined,
      `the file has ${counted(usable.length, 'run')}, and the limit is ${MOST_RUNS}`,
    );
  if (usable.length < count) {
    const cause = `${count - usable.length} of ${counted(count, 'imported run')} are left out, as they are not finite`;
    setup.check.warning(file, undefined, cause);
  }
  return usable;
}

function samplesOf(rows: Float64Array, values: Float64Array, width: number): Sample[] {
  const count = values.length / width;
  return range(count)
    .map((k) => ({ input: rowOf(rows, rows.length / count, k), output: rowOf(values, width, k) }))
    .filter(({ output }) => output.every(Number.isFinite));
}

async function fit(
  samples: readonly Sample[],
  origin: Pick<Emulator, 'imported' | 'checkable'>,
  problem: Problem,
  run: Run,
  trend: TrendName = 'reduced_quadratic',
): Promise<Emulator> {
  const { width, positions, terms } = problem;
  const dimension = positions.length;
  const points = stack(samples.map(({ input }) => input));
  const processes: GaussianProcess[] = [];
  for (let j = 0; j < width; j++) {
    await run.breathe();
    // Neighbouring values of a field vary alike, so each fit starts from the last.
    const follows = terms.some(({ start, length }) => j > start && j < start + length);
    const start = follows && processes[j - 1].amplitude > 0 ? processes[j - 1].hyperparameters : undefined;
    const values = Float64Array.from(samples, ({ output }) => output[j]);
    processes.push(fitGaussianProcess(points, values, { trend, start }));
  }
  return {
    ...origin,
    runs: samples.length,
    processes,
    evaluate(rows) {
      const values = new Float64Array((rows.length / dimension) * width);
      for (let k = 0; k * dimension < rows.length; k++) {
        const row = rows.length === dimension ? rows : rowOf(rows, dimension, k);
        for (let j = 0; j < width; j++) values[k * width + j] = processes[j].mean(row);
      }
      return Promise.resolve({ values, failed: [] });
    },
    refit: (rows, values) =>
      fit(
        [...samples, ...samplesOf(rows, values, width)],
        { imported: false, checkable: false },
        problem,
        run,
      ),
  };
}

/**
 * An emulator plus a Gaussian process through its errors at some runs. Refitting a polynomial would not do:
 * its distant points keep the slope wrong near the posterior, however many runs are added there.
 */
export async function withCorrection(
  base: Emulator,
  runs: Finished,
  problem: Problem,
  run: Run,
): Promise<Emulator> {
  const { values: guessed } = await base.evaluate(runs.points);
  const errors = samplesOf(
    runs.points,
    runs.values.map((value, k) => value - guessed[k]),
    problem.width,
  );
  const origin = { imported: false, checkable: false };
  const correction = await fit(errors, origin, problem, run, 'constant');
  return {
    ...origin,
    runs: base.runs + errors.length,
    files: base.files,
    async evaluate(rows) {
      const { values } = await base.evaluate(rows);
      const { values: extra } = await correction.evaluate(rows);
      return { values: values.map((value, k) => value + extra[k]), failed: [] };
    },
    refit: (rows, values) =>
      withCorrection(
        base,
        { points: stack([runs.points, rows]), values: stack([runs.values, values]) },
        problem,
        run,
      ),
  };
}

/** One Gaussian process for each response, on a Latin hypercube of the prior that takes the configurations in turn. */
export function planProcessEmulator(options: ProcessOptions, problem: Problem, setup: Setup): EmulatorPlan {
  const { parameters, positions, simulator, width } = problem;
  const size = parameters.list.length;
  const known = importedSamples(options, problem, setup);
  const wanted = options.build_samples ?? (known.length > 0 ? 0 : RUNS_PER_PARAMETER * positions.length);
  const budget = Math.max(0, wanted - known.length);
  const least = size + 2;
  if (known.length + budget < least) {
    const cause = `a Gaussian process in ${counted(size, 'parameter')} needs at least ${least} runs, and has ${known.length + budget}`;
    throw setup.check.error(
      options,
      'build_samples',
      cause,
      `About ${RUNS_PER_PARAMETER} for each parameter is usual.`,
    );
  }
  return async (configurations, run, reserve = false) => {
    const checkable =
      reserve && 4 * configurations.length <= budget && wanted - configurations.length >= least;
    const fresh = budget - (checkable ? configurations.length : 0);
    run.progress('building the emulator');
    if (fresh === 0) return fit(known, { imported: true, checkable }, problem, run);
    const design = drawSample(parameters, fresh, 'lhs', run.random.stream('emulator'));
    const rows = stack(
      range(fresh).flatMap((k) => [rowOf(design, size, k), configurations[k % configurations.length]]),
    );
    const made = samplesOf(rows, (await simulator.evaluate(rows)).values, width);
    const lost = `${fresh - made.length} of the emulator's ${counted(fresh, 'run')} failed or were not finite`;
    if (known.length + made.length < least)
      throw new MethodError(`${lost}, which leaves too few to build it from`);
    if (made.length < fresh)
      run.warn(`${lost}. It is built from the rest, and extrapolates where they failed.`);
    return fit([...known, ...made], { imported: false, checkable }, problem, run);
  };
}
