import type { SamplingOptions } from '../../../grammar/methods/sampling.js';
import type { Model } from '../../models/model.js';
import { readLevels, type LevelRequests } from '../../models/requested-levels.js';
import type { Findings } from '../../results/findings.js';
import type { SampleDetails } from '../../results/methods/sampling.js';
import { activeModel, requireDistributions } from '../active-model.js';
import { correlateSample } from '../correlate-sample.js';
import type { Engine, Run, Setup } from '../engine.js';
import { systemProbabilities } from '../levels.js';
import { planRuns, type Runs } from './collect.js';
import { decompose } from './decomposition.js';
import { describeResponse, type Description } from './describe.js';
import { readLayout, type Layout } from './layout.js';
import { planComponents } from './principal-components.js';
import { thinSample } from './scatter.js';

const MOST_NAMED = 5;

function hasEpistemic(
  options: SamplingOptions,
  { check }: Setup,
  model: Model,
  levels: LevelRequests,
): boolean {
  const epistemic = model.variables.list.find(({ role }) => role === 'epistemic');
  if (epistemic && !options.wilks && levels.byResponse.some((asked) => asked.length > 0)) {
    check.warning(
      options,
      undefined,
      `'${epistemic.descriptor}' is epistemic, so the responses have no probabilities: only their extremes are reported`,
      "For the levels, use 'global_evidence', or 'active aleatory' in the variables block.",
    );
  }
  return epistemic !== undefined;
}

function warnOfLimits(options: SamplingOptions, described: readonly Description[], run: Run): void {
  const constant = described
    .filter(({ constant }) => constant)
    .map(({ findings }) => `'${findings.descriptor}'`);
  if (constant.length > 0) {
    const names =
      constant.slice(0, MOST_NAMED).join(', ') + (constant.length > MOST_NAMED ? ' and others' : '');
    run.warn(`correlations and sensitivity indices are undefined for ${names}: constant up to round-off.`);
  }
  if (options.d_optimal?.search?.kind === 'leja_oversample_ratio') {
    run.warn(
      'Leja points are chosen for fitting and favour the tails, so statistics taken straight from them are biased.',
    );
  }
}

function detail(
  options: SamplingOptions,
  model: Model,
  layout: Layout,
  runs: Runs,
  described: readonly Description[],
): SampleDetails {
  const { sample, sizes, replicates, inputRanks } = runs;
  const { correlations, regression } = correlateSample(sample, [
    ...inputRanks,
    ...described.map(({ ranks }) => ranks),
  ]);
  const increments = sizes
    .slice(0, -1)
    .map((samples, i) => ({ samples, responses: described.map(({ earlier }) => earlier[i]) }));
  return {
    kind: 'sampling',
    sample_type: layout.type,
    samples: sample.inputs[0].length,
    replicates: layout.type === 'low_discrepancy' ? replicates.count : undefined,
    variables: model.variables.list.map(({ descriptor }) => descriptor),
    correlations,
    regression: options.std_regression_coeffs ? regression : undefined,
    increments: increments.length > 0 ? increments : undefined,
    wilks: options.wilks && described.flatMap(({ wilks }) => wilks),
    tolerance_intervals: options.tolerance_intervals && described.flatMap(({ tolerance }) => tolerance ?? []),
    scatter: thinSample(model, sample, correlations),
  };
}

export const sampling: Engine<SamplingOptions> = (options, setup) => {
  const model = activeModel(options, setup, 'uncertain');
  requireDistributions(options, setup, model);
  const { descriptors } = model.responses;
  const levels = readLevels(options, descriptors.length, setup.check);
  const extremesOnly = hasEpistemic(options, setup, model, levels);
  const layout = readLayout(options, setup, model.variables);
  const collect = planRuns(options, setup, model, layout);
  const reduce = planComponents(options, setup, model, layout);
  return {
    runs: layout.runs,
    fixedDesign: true,
    takesAnySample: !layout.pickAndFreeze && layout.type !== 'low_discrepancy',
    async run(run): Promise<Findings> {
      const runs = await collect(run);
      run.progress('statistics');
      const request = {
        descriptors,
        levels,
        extremesOnly,
        moments: options.final_moments,
        warn: (text: string) => run.warn(text),
      };
      const described = descriptors.map((_, k) => describeResponse(options, runs, k, request));
      warnOfLimits(options, described, run);
      const indices =
        options.variance_based_decomp && decompose(options.variance_based_decomp, model, runs, run);
      const responses = described.map(({ findings }, k) =>
        indices ? { ...findings, sobol: indices[k] } : findings,
      );
      const reduced = await reduce?.(runs.sample, run);
      return {
        responses,
        distribution: levels.tail,
        system: extremesOnly ? undefined : systemProbabilities(levels, responses),
        details: {
          ...detail(options, model, layout, runs, described),
          principal_components: reduced?.summary,
        },
        files: reduced?.files,
      };
    },
  };
};
