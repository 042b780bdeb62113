// From a kept chain to findings.
import type { LevelRequests } from '../../models/requested-levels.js';
import { columnOf, range, rowOf } from '../../numerics/vector.js';
import type { Findings } from '../../results/findings.js';
import type { BayesianDetails, ObservedDiscrepancy } from '../../results/methods/calibration.js';
import type { DataFile } from '../../results/table.js';
import { stage, type Run } from '../engine.js';
import type { DiscrepancyPlan } from './discrepancy.js';
import { modelEvidence } from './evidence.js';
import { KennedyOHagan } from './gpmsa.js';
import type { Calibration, Inference } from './infer.js';
import { divergence, priorInformation } from './information-gain.js';
import {
  chainSeries,
  correlations,
  densityFile,
  summariseParameter,
  summariseResponse,
  type Series,
} from './marginals.js';
import { predictionsOf } from './predictions.js';
import { settingsOf } from './problem.js';
import { chainTable, fileOf, predictionNames } from './tables.js';
import { batchIntervals, judge } from './trust.js';

export interface Requests {
  readonly levels: LevelRequests;
  readonly discrepancy?: DiscrepancyPlan;
}

const DISCREPANCY_DRAWS = 200;

async function observedDiscrepancy({
  posterior,
  kept,
}: Inference): Promise<ObservedDiscrepancy[] | undefined> {
  const { likelihood } = posterior.parts;
  if (!(likelihood instanceof KennedyOHagan)) return undefined;
  const draws = kept.spaced(DISCREPANCY_DRAWS);
  const predicted = await posterior.predict(draws);
  return likelihood.discrepancies(
    draws.map((values, k) => ({ values, predicted: rowOf(predicted, posterior.predictions, k) })),
  );
}

function informationOf(
  { options }: Calibration,
  inference: Inference,
  series: readonly Series[],
  run: Run,
): Pick<BayesianDetails, 'kl_divergence' | 'mutual_information'> {
  const { kl_divergence: gain, mutual_info: mutual } = options.posterior_stats ?? {};
  const size = Math.min(
    ...series.slice(0, inference.posterior.size).map(({ effectiveSize }) => effectiveSize),
  );
  return {
    kl_divergence: gain ? divergence(inference, size, run.random.stream('divergence')) : undefined,
    mutual_information:
      mutual && priorInformation(inference, size, mutual.ksg2, run.random.stream('information')),
  };
}

export async function conclude(
  calibration: Calibration,
  inference: Inference,
  requests: Requests,
  run: Run,
): Promise<Findings & { details: BayesianDetails; files: DataFile[] }> {
  const { options, chain, problem, sampler } = calibration;
  const { posterior, kept, mode, sampled } = inference;
  const { hyperparameters, misfit } = posterior.parts.likelihood;
  const priors = [...problem.prior.marginals, ...hyperparameters];
  const series = posterior.descriptors.map((name, i) => chainSeries(name, kept.column(i), kept.chains));
  const parameters = series.map((one, i) =>
    summariseParameter(one, mode.values[i], (x) => priors[i].logDensity(x)),
  );
  const names = predictionNames(inference);
  const responseSeries = (j: number): Series =>
    chainSeries(names[j], columnOf(kept.predicted, names.length, j), kept.chains);
  const scalars = problem.whole.responses.fields[0]?.start ?? problem.width;
  const everySeries = (): Series[] => [...series, ...range(names.length).map(responseSeries)];

  const { shortfalls, cautions } = judge(inference, series);
  for (const message of [...shortfalls, ...cautions]) run.warn(message);
  if (kept.stride > 1)
    run.warn(
      `to save memory the responses were kept for one sample in ${kept.stride}, and are not in the chain file.`,
    );

  const evidence = await modelEvidence(options.model_evidence, inference, stage(run, 'evidence'));
  const centre = parameters.slice(0, posterior.size).map(({ summary }) => summary.mean);
  const corrected = await requests.discrepancy?.(inference, centre, run);
  return {
    responses: problem.whole.responses.descriptors.map((descriptor, j) =>
      misfit.configurations.length > 1
        ? { descriptor }
        : summariseResponse(responseSeries(j), j, requests.levels, j < scalars),
    ),
    distribution: 'cumulative',
    converged: shortfalls.length === 0,
    posterior: parameters.map(({ summary }) => summary),
    details: {
      kind: 'bayes_calibration',
      sampler: sampler.name,
      chains: kept.chains,
      samples: kept.count,
      acceptance_rate: sampled.acceptance_rate,
      dream: sampled.dream,
      exponents: sampled.exponents,
      map: { log_posterior: mode.logPosterior, log_likelihood: mode.logLikelihood },
      marginals: parameters.map(({ marginal }) => marginal),
      correlation: correlations(series),
      response_descriptors: [...problem.whole.responses.descriptors],
      configuration_descriptors: settingsOf(problem).map(({ descriptor }) => descriptor),
      configurations: misfit.configurations.map((configuration) => [...configuration]),
      predictions: predictionsOf(inference, requests.levels, run.random.stream('predictions')),
      batch_means: options.chain_diagnostics && everySeries().map((one) => batchIntervals(one, kept.chains)),
      ...informationOf(calibration, inference, series, run),
      evidence,
      emulator: inference.emulation,
      discrepancy: corrected?.discrepancy,
      observed_discrepancy: await observedDiscrepancy(inference),
    },
    files: [
      fileOf(
        chain.export_chain_points_file,
        'dakota_mcmc_tabular.dat',
        'the posterior samples',
        chainTable(inference),
      ),
      ...(options.posterior_stats?.kde ? densityFile(everySeries()) : []),
      ...(corrected?.files ?? []),
      ...(inference.emulator?.files ?? []),
    ],
  };
}
