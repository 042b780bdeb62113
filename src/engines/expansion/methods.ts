// The two methods: each builds an expansion, and both take their statistics from it in the same way.
import type { ChaosOptions, CollocationOptions } from '../../../grammar/methods/expansion-build.js';
import type { StatisticsOptions } from '../../../grammar/methods/expansion.js';
import type { Model } from '../../models/model.js';
import { readLevels } from '../../models/requested-levels.js';
import type { ResponseFindings } from '../../results/findings.js';
import { activeModel } from '../active-model.js';
import type { Engine, Plan, Run, Setup } from '../engine.js';
import { summariseSample } from '../summarise-sample.js';
import { describe } from './details.js';
import { planChaos, planCollocation, type ExpansionPlan, type Goal } from './plan.js';
import {
  heldValues,
  needsSamples,
  planImportedSample,
  planSample,
  type Analysis,
  type Sample,
} from './sample.js';
import { summarise } from './statistics.js';
import { expansionFile, samplesFile, termScales } from './tables.js';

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
  const evaluateImported = planImportedSample(analysis);
  return {
    runs,
    fixedDesign: runs !== undefined,
    async run(run) {
      const expansion = await build(run);
      const { converged, series } = expansion;
      run.progress('statistics');
      const conditional = series.holding(analysis.held);
      const sample = await drawSample(conditional, run);
      const summary = await summarise(analysis, expansion, conditional, sample, run);
      const imported = await evaluateImported?.(series, run);
      const atImported = imported ? summariseImported(analysis, imported, run) : [];
      if (setup.inner) return { ...summary.findings, converged, ...(imported && { responses: atImported }) };
      const chaos = 'normalized' in options ? options : undefined;
      const scales = chaos && termScales(space, series, chaos.normalized);
      const { export_approx_points_file: pointsPath } = options;
      const exported = imported ?? sample;
      return {
        ...summary.findings,
        responses: [
          ...summary.findings.responses,
          ...atImported.map((found) => ({ ...found, descriptor: `${found.descriptor} at imported points` })),
        ],
        converged,
        details: describe(analysis, expansion, { conditional, sample, scales, ...summary }),
        files: [
          ...(scales && chaos.export_expansion_file
            ? [expansionFile(chaos.export_expansion_file, model, series, scales)]
            : []),
          ...(pointsPath ? samplesFile(setup, model, pointsPath, exported.physical(), exported.values) : []),
        ],
      };
    },
  };
}

function summariseImported(
  { options, model, levels }: Analysis,
  { values }: Sample,
  { warn }: Run,
): ResponseFindings[] {
  return summariseSample(values, {
    descriptors: model.responses.descriptors,
    levels,
    moments: options.final_moments,
    warn,
  });
}

export const polynomialChaos: Engine<ChaosOptions & StatisticsOptions> = (options, setup) =>
  planMethod(options, setup, (model, goal) => planChaos(options, setup, model, goal));

export const stochasticCollocation: Engine<CollocationOptions & StatisticsOptions> = (options, setup) =>
  planMethod(options, setup, (model, goal) => planCollocation(options, setup, model, goal));
