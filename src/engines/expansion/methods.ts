// The two methods: each builds an expansion, and both take their statistics from it in the same way.
import type { ChaosOptions, CollocationOptions } from '../../../grammar/methods/expansion-build.js';
import type { StatisticsOptions } from '../../../grammar/methods/expansion.js';
import type { Model } from '../../models/model.js';
import { activeModel } from '../active-model.js';
import type { Engine, Plan, Setup } from '../engine.js';
import { readLevels } from '../levels.js';
import { describe } from './details.js';
import { planChaos, planCollocation, type ExpansionPlan, type Goal } from './plan.js';
import { heldValues, needsSamples, planSample, type Analysis } from './sample.js';
import { summarise } from './statistics.js';
import { expansionFile, pointsFile, termScales } from './tables.js';

type MethodOptions = (ChaosOptions | CollocationOptions) & StatisticsOptions;

function planMethod(
  options: MethodOptions,
  setup: Setup,
  planner: (model: Model, goal: Goal) => ExpansionPlan,
): Plan {
  const model = activeModel(options, setup, 'aleatory');
  const levels = readLevels(options, model.responses.descriptors.length, setup.check);
  const goal = needsSamples(levels)
    ? 'distribution'
    : levels.byResponse.flat().length > 0
      ? 'reliabilities'
      : 'moments';
  const { space, runs, build } = planner(model, goal);
  const analysis: Analysis = {
    options,
    setup,
    model,
    space,
    levels,
    held: heldValues(options, setup, model, space),
  };
  const drawSample = planSample(analysis);
  return {
    runs,
    fixedDesign: runs !== undefined,
    async run(run) {
      const expansion = await build(run);
      run.progress('statistics');
      const conditional = expansion.series.holding(analysis.held);
      const sample = await drawSample(expansion.series, conditional, run);
      const summary = await summarise(analysis, expansion, conditional, sample, run);
      const { converged, series } = expansion;
      if (setup.inner) return { ...summary.findings, converged };
      const chaos = 'normalized' in options ? options : undefined;
      const scales = chaos && termScales(space, series, chaos.normalized);
      const { export_approx_points_file: pointsPath } = options;
      const files = [
        ...(scales && chaos.export_expansion_file
          ? [expansionFile(chaos.export_expansion_file, model, series, scales)]
          : []),
        ...(pointsPath ? [pointsFile(setup, model, pointsPath, sample.physical(), sample.values)] : []),
      ];
      const details = describe(analysis, expansion, { conditional, sample, scales, ...summary });
      return { ...summary.findings, converged, details, files };
    },
  };
}

export const polynomialChaos: Engine<ChaosOptions & StatisticsOptions> = (options, setup) =>
  planMethod(options, setup, (model, goal) => planChaos(options, setup, model, goal));

export const stochasticCollocation: Engine<CollocationOptions & StatisticsOptions> = (options, setup) =>
  planMethod(options, setup, (model, goal) => planCollocation(options, setup, model, goal));
