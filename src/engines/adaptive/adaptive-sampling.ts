import type { AdaptiveSamplingOptions } from '../../../grammar/methods/adaptive.js';
import { readLevels } from '../../models/requested-levels.js';
import { rowsOfSample, scaling } from '../../models/surrogate/approximation.js';
import type { GaussianProcess } from '../../numerics/gaussian-process/gaussian-process.js';
import { trendSize } from '../../numerics/gaussian-process/trend.js';
import { eachRow, extent, range, stack, sum } from '../../numerics/vector.js';
import type { Findings } from '../../results/findings.js';
import type { AdaptiveSamplingDetails } from '../../results/methods/adaptive.js';
import { activeModel, requireDistributions } from '../active-model.js';
import { drawSample } from '../draw-sample.js';
import type { Engine } from '../engine.js';
import { systemProbabilities } from '../levels.js';
import { FITNESS, STRATEGIES } from './batch-selection.js';
import { emulatedStatistics, Emulator, exportedPoints, predictAll, validateAll } from './emulator.js';
import { buildPoints, requireFewRuns } from './requests.js';
import { Runs } from './runs.js';

const LEAST_FINAL_SAMPLES = 10_000;

export const adaptiveSampling: Engine<AdaptiveSamplingOptions> = (options, setup) => {
  const model = activeModel(options, setup, 'aleatory');
  const dimension = requireDistributions(options, setup, model).length;
  const { descriptors } = model.responses;
  const levels = readLevels(options, descriptors.length, setup.check);
  const imported = buildPoints(options.import_build_points_file, setup);
  const known = imported.points.length / dimension;
  const size = options.initial_samples || Math.max(0, trendSize('quadratic', dimension) - known);
  const { refinement_samples: widths, samples_on_emulator: poolSize } = options;
  const batches = range(options.max_iterations).map((round) => widths[Math.min(round, widths.length - 1)]);
  requireFewRuns(options, 'max_iterations', setup, known + size + sum(batches));
  if (batches.some((width) => width > poolSize)) {
    const cause = `a round cannot pick ${extent(batches)[1]} runs from ${poolSize} candidates`;
    throw setup.check.error(
      options,
      'samples_on_emulator',
      cause,
      "Make it many times 'refinement_samples'.",
    );
  }

  return {
    runs: size + sum(batches),
    async run(run): Promise<Findings> {
      const runs = new Runs(model, imported);
      const emulators = descriptors.map(() => new Emulator());
      const current = (): GaussianProcess[] =>
        emulators.map((emulator, k) => emulator.through(runs.usable(k)));
      const draw = (count: number, name: string | number): Float64Array =>
        drawSample(model.variables, count, 'lhs', run.random.stream(name));
      run.progress('first design');
      if (size > 0) await runs.add(draw(size, 'design'));

      run.progress('refinement');
      const metric = FITNESS[options.fitness_metric];
      const rounds: AdaptiveSamplingDetails['rounds'] = [];
      for (const [round, width] of batches.entries()) {
        await run.breathe();
        const pool = { points: draw(poolSize, round), values: new Float64Array(poolSize) };
        const made = eachRow(runs.points, dimension);
        const knowledge = { processes: current(), runs: made, scale: scaling(pool) };
        const candidates = rowsOfSample(pool);
        const scores = metric(knowledge, candidates);
        const chosen = STRATEGIES[options.batch_selection]({ knowledge, candidates, scores, metric }, width);
        rounds.push({ runs: runs.count, score: extent(scores)[1] });
        await runs.add(stack(chosen.map((i) => candidates[i])));
      }

      run.progress('sampling the surrogate');
      const processes = current();
      const points = draw(Math.max(poolSize, LEAST_FINAL_SAMPLES), 'final');
      const responses = emulatedStatistics(processes, points, {
        descriptors,
        levels,
        warn: (text) => run.warn(text),
      });
      for (const response of range(descriptors.length)) runs.warnOfGaps(response, run);
      return {
        responses,
        distribution: levels.tail,
        system: systemProbabilities(levels, responses),
        details: {
          kind: 'adaptive_sampling',
          rounds,
          runs: runs.map(known + size),
          cross_validation: validateAll(processes, runs),
        },
        files: exportedPoints(options.export_approx_points_file, model, points, () =>
          predictAll(processes, points),
        ),
      };
    },
  };
};
