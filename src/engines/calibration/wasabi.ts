// Consistent Bayes (Butler, Jakeman and Wildey, 2018): the posterior is the prior times the ratio of the
// density of the data to that of the prior's push-forward, both at the model's response.
import type { WasabiOptions } from '../../../grammar/methods/calibration-samplers.js';
import type { CalibrationOptions } from '../../../grammar/methods/calibration.js';
import { readLevels, type LevelRequests } from '../../models/requested-levels.js';
import { effectiveSampleSize, normaliseWeights, resample } from '../../numerics/smc/weights.js';
import { argMax, extent, mean, range, stack, variance } from '../../numerics/vector.js';
import type { Findings } from '../../results/findings.js';
import type { Estimated } from '../../results/methods/calibration.js';
import type { DataFile } from '../../results/table.js';
import { counted } from '../../text.js';
import type { Plan, Run, Setup } from '../engine.js';
import { dataOptions, termsOf } from '../experiments/experiment.js';
import { requireRunnable } from '../fixed-design.js';
import { isAdaptive, planEmulator } from './emulator.js';
import {
  correlations,
  densityFile,
  summariseParameter,
  summariseResponse,
  type Series,
} from './marginals.js';
import { readObservedDensity, type ObservedDensity } from './observed-density.js';
import { readProblem, type Problem } from './problem.js';
import { pushForward, type Weighted } from './push-forward.js';
import { LEAST_EFFECTIVE_SIZE } from './trust.js';

const FOR_CHAINS = [
  'burn_in_samples',
  'sub_sampling_period',
  'chain_diagnostics',
  'scaling',
  'max_iterations',
  'convergence_tolerance',
] as const;
const FOR_LIKELIHOODS = [
  'calibrate_error_multipliers',
  'model_evidence',
  'model_discrepancy',
  'experimental_design',
] as const;
const RATIO_TOLERANCE = 0.1;

function checkKeywords(options: CalibrationOptions, wasabi: WasabiOptions, { check, model }: Setup): void {
  check.unused(options, FOR_CHAINS, "'wasabi' has no chain and no residuals.");
  const remedy = "Remove it, or use 'queso'.";
  for (const keyword of FOR_LIKELIHOODS)
    if (options[keyword])
      check.error(options, keyword, `'${keyword}' needs a likelihood, and 'wasabi' has none`, remedy);
  if (options.posterior_stats?.mutual_info)
    check.error(
      options.posterior_stats,
      'mutual_info',
      "'wasabi' has no chain to pair with the prior",
      remedy,
    );
  if (isAdaptive(wasabi.emulator))
    check.warning(
      wasabi,
      'emulator',
      "'posterior_adaptive' has no effect: 'wasabi' needs the emulator over the whole prior",
    );
  const data = dataOptions(model);
  for (const keyword of ['data', 'weights', 'primary_scales'] as const)
    if (data?.[keyword])
      check.warning(data, keyword, "'wasabi' does not use this; its data are the 'data_distribution'");
  if (!wasabi.evaluate_posterior_density)
    check.unused(wasabi, ['posterior_samples_import_filename'], "only 'evaluate_posterior_density' uses it.");
}

/** E[r log r] for the ratio r scaled to a mean of 1. */
function divergence(logRatios: Float64Array): Estimated {
  const ratios = normaliseWeights(logRatios).map((weight) => weight * logRatios.length);
  const terms = ratios.map((r) => (r > 0 ? r * Math.log(r) : 0));
  const value = mean(terms);
  const influence = terms.map((term, k) => term - (value + 1) * ratios[k]);
  return { value, standard_error: Math.sqrt(variance(influence) / ratios.length) };
}

function shortfallsOf(ratio: Estimated, effectiveSize: number): string[] {
  const shortfalls = [];
  if (effectiveSize < LEAST_EFFECTIVE_SIZE)
    shortfalls.push(
      `the posterior rests on an effective ${counted(Math.floor(effectiveSize), 'sample')}. Raise 'pushforward_samples'.`,
    );
  if (Math.abs(ratio.value - 1) > Math.max(RATIO_TOLERANCE, 3 * ratio.standard_error)) {
    shortfalls.push(
      `the mean density ratio is ${ratio.value.toPrecision(2)} and should be 1: under the prior, the model cannot produce the data's distribution. Widen the prior, or use fewer responses.`,
    );
  }
  return shortfalls;
}

function summarise(
  options: CalibrationOptions,
  { problem, levels, observed }: { problem: Problem; levels: LevelRequests; observed: ObservedDensity },
  { points, responses, logRatios }: Weighted,
  run: Run,
): Findings & { files: DataFile[] } {
  const { prior, parameters, whole } = problem;
  const effectiveSize = effectiveSampleSize(logRatios);
  const ratios = logRatios.map(Math.exp);
  const mean_ratio = { value: mean(ratios), standard_error: Math.sqrt(variance(ratios) / ratios.length) };
  const shortfalls = shortfallsOf(mean_ratio, effectiveSize);
  for (const message of shortfalls) run.warn(message);

  const survivors = resample(logRatios, run.random.stream('resample'));
  const seriesOf = (rows: readonly Float64Array[], descriptor: string, j: number): Series => ({
    descriptor,
    effectiveSize,
    draws: Float64Array.from(survivors, (k) => rows[k][j]),
  });
  const inputs = parameters.list.map(({ descriptor }, i) => seriesOf(points, descriptor, i));
  const outputs = whole.responses.descriptors.map((descriptor, j) => seriesOf(responses, descriptor, j));
  const heights = logRatios.map((logRatio, k) => logRatio + prior.logDensity(points[k]));
  const mode = points[argMax(heights)];
  const summaries = inputs.map((series, i) =>
    summariseParameter(series, mode[i], (x) => prior.marginals[i].logDensity(x)),
  );
  return {
    responses: outputs.map((series, j) => summariseResponse(series, j, levels, true)),
    distribution: 'cumulative',
    converged: shortfalls.length === 0,
    posterior: summaries.map(({ summary }) => summary),
    details: {
      kind: 'consistent_bayes',
      samples: points.length,
      mean_ratio,
      observed: observed.moments,
      marginals: summaries.map(({ marginal }) => marginal),
      correlation: correlations(inputs),
      kl_divergence: options.posterior_stats?.kl_divergence ? divergence(logRatios) : undefined,
    },
    files: options.posterior_stats?.kde ? densityFile([...inputs, ...outputs]) : [],
  };
}

/** Rejection sampling, which keeps each draw with a probability in proportion to its ratio. */
function samplesFile(
  path: string,
  { parameters, whole }: Problem,
  { points, responses, logRatios }: Weighted,
  run: Run,
): DataFile {
  const random = run.random.stream('rejection');
  const [, greatest] = extent(logRatios);
  const accepted = range(points.length).filter((k) => Math.log(random.uniform()) < logRatios[k] - greatest);
  return {
    path,
    description: 'independent draws of the posterior',
    columns: [...parameters.list, ...whole.responses.descriptors.map((descriptor) => ({ descriptor }))],
    data: stack(accepted.flatMap((k) => [points[k], responses[k]])),
  };
}

function densitiesFile(
  path: string,
  { parameters, prior }: Problem,
  { points, logRatios }: Weighted,
): DataFile {
  return {
    path,
    description: 'the posterior density',
    columns: [...parameters.list, { descriptor: 'posterior_density' }],
    data: stack(points.flatMap((point, k) => [point, [Math.exp(prior.logDensity(point) + logRatios[k])]])),
  };
}

export function planWasabi(options: CalibrationOptions, wasabi: WasabiOptions, setup: Setup): Plan {
  checkKeywords(options, wasabi, setup);
  const problem = readProblem(options, setup, { terms: termsOf(setup.model), configurationPositions: [] });
  const { descriptors, primaryCount } = setup.model.responses;
  const {
    pushforward_samples: count,
    generate_posterior_samples: draws,
    evaluate_posterior_density: densities,
  } = wasabi;
  requireRunnable(wasabi, 'pushforward_samples', setup, count, 'Use fewer.');
  const observed = readObservedDensity(wasabi, descriptors.slice(0, primaryCount), setup);
  const levels = readLevels(options, problem.width, setup.check);
  const buildEmulator = wasabi.emulator && planEmulator(wasabi.emulator, problem, setup);
  const path = densities && wasabi.posterior_samples_import_filename;
  const imported = path ? setup.data.table({ value: path }, problem.parameters.list) : undefined;
  return {
    runs: buildEmulator || imported ? undefined : count,
    async run(run) {
      const emulator = await buildEmulator?.([[]], run);
      const model = emulator ?? problem.simulator;
      const { sample, weigh } = await pushForward(problem, model, observed, count, run);
      const { files, ...findings } = summarise(options, { problem, levels, observed }, sample, run);
      if (draws) files.push(samplesFile(draws.posterior_samples_export_filename, problem, sample, run));
      if (densities)
        files.push(
          densitiesFile(
            densities.posterior_density_export_filename,
            problem,
            imported ? await weigh(imported) : sample,
          ),
        );
      return { ...findings, files: [...files, ...(emulator?.files ?? [])] };
    },
  };
}
