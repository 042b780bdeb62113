import type {
  BayesianDetails,
  CalibrationDetails,
  ConsistentDetails,
  ExperimentalDesign,
} from '../../results/methods/calibration.js';
import type { Results } from '../../results/results.js';
import { counted, rounded } from '../../text.js';
import type { Block, Cell, Sections } from '../blocks.js';
import { discrepancyPlots, fitPlots, marginalPlots, pairPlots, tracePlots } from './calibration-plots.js';
import { table } from './parts.js';

const SAMPLERS: Record<string, string> = {
  dram: 'Delayed rejection with adaptive Metropolis',
  delayed_rejection: 'Delayed rejection',
  adaptive_metropolis: 'Adaptive Metropolis',
  metropolis_hastings: 'Metropolis-Hastings',
  mala: 'Metropolis-adjusted Langevin',
  dream: 'DREAM',
  multilevel: 'Tempered sequential Monte Carlo',
};
const STOPS: Record<ExperimentalDesign['stop'], string> = {
  max_hifi_evaluations: "it reached 'max_hifi_evaluations'",
  mutual_information: 'the mutual information changed by less than 5%',
  candidates: 'no candidate was left',
};
const EVIDENCE = { monte_carlo: 'Monte Carlo', laplace: 'Laplace', tempering: 'tempering' };

function samplerText({
  sampler,
  samples,
  chains,
  acceptance_rate,
  dream,
  exponents,
  emulator,
}: BayesianDetails): Block {
  const sentences = [
    `${SAMPLERS[sampler]} kept ${counted(samples, 'sample')} from ${counted(chains, 'chain')}, with an acceptance rate of ${acceptance_rate.toPrecision(2)}.`,
  ];
  if (exponents) sentences.push(`It took ${counted(exponents.length, 'level')}.`);
  if (dream?.converged_at)
    sentences.push(`It passed the Gelman-Rubin test at generation ${dream.converged_at}.`);
  if (emulator) {
    const refined =
      emulator.refinements.length > 0 ? ` after ${counted(emulator.refinements.length, 'refinement')}` : '';
    sentences.push(`The emulator rests on ${counted(emulator.runs, 'run')}${refined}.`);
    if (Number.isFinite(emulator.error))
      sentences.push(
        `In the posterior it errs by about ${emulator.error.toPrecision(2)} standard deviations of the data.`,
      );
  }
  return { kind: 'text', text: sentences.join(' ') };
}

function shapeTable({ marginals, correlation }: CalibrationDetails): Block[] {
  const pairs = marginals.flatMap((a, i) =>
    marginals.slice(0, i).map((b, j) => ({ names: [b.descriptor, a.descriptor], r: correlation[i][j] })),
  );
  const strong = pairs.filter(({ r }) => Math.abs(r) >= 0.5).sort((a, b) => Math.abs(b.r) - Math.abs(a.r));
  return [
    ...table(
      'Posterior mode and shape',
      ['parameter', 'MAP', 'error of mean', 'skewness', 'kurtosis'],
      marginals.map((m) => [
        m.descriptor,
        m.map,
        ...[m.standard_error, m.skewness, m.kurtosis].map((x) => rounded(x, 3)),
      ]),
    ),
    ...table(
      'Strong posterior correlations',
      ['parameter', 'with', 'correlation'],
      strong.map(({ names, r }) => [...names, r.toFixed(3)]),
    ),
  ];
}

function intervalTable(details: BayesianDetails): Block[] {
  const { predictions, configurations, configuration_descriptors: settings } = details;
  const varying = settings.flatMap((_, k) =>
    configurations.some((row) => row[k] !== configurations[0][k]) ? [k] : [],
  );
  return table(
    'Credible and prediction intervals',
    ['response', ...varying.map((k) => settings[k]), 'observed', 'level', 'credible', 'prediction'],
    predictions.flatMap(({ descriptor, configuration, observed, intervals }) =>
      intervals.map(({ tail, credible, prediction }) => [
        descriptor,
        ...varying.map((k) => configurations[configuration][k]),
        observed,
        `${rounded(100 - 200 * tail, 10)}%`,
        credible,
        prediction,
      ]),
    ),
  );
}

function informationTable(details: CalibrationDetails): Block[] {
  const { kl_divergence: gain } = details;
  const rows: Cell[][] = gain ? [['divergence from the prior', gain.value, gain.standard_error]] : [];
  if (details.kind === 'bayes_calibration') {
    if (details.mutual_information !== undefined)
      rows.push(['mutual information with the prior', details.mutual_information, undefined]);
    for (const { method, log_evidence, standard_error } of details.evidence ?? [])
      rows.push([`log evidence (${EVIDENCE[method]})`, log_evidence, standard_error]);
  }
  return table('Information and evidence, in nats', ['quantity', 'estimate', 'standard error'], rows);
}

function discrepancyTables(details: BayesianDetails): Block[] {
  const { discrepancy: found, observed_discrepancy: observed, configuration_descriptors: settings } = details;
  return [
    ...table(
      'Model corrected for its discrepancy',
      [...settings, 'response', 'discrepancy', 'corrected', 'std dev'],
      found?.discrepancy.flatMap((row, k) =>
        row.map((gap, j) => [
          ...found.configurations[k],
          details.response_descriptors[j],
          gap,
          found.corrected[k][j],
          Math.sqrt(found.variance[k][j]),
        ]),
      ),
    ),
    ...table(
      'Discrepancy at the observations',
      ['response', 'experiment', 'mean', 'std dev'],
      observed?.map(({ descriptor, experiment, mean, std_dev }) => [descriptor, experiment, mean, std_dev]),
    ),
  ];
}

function designBlocks({
  design,
  configuration_descriptors: settings,
  response_descriptors: names,
}: BayesianDetails): Block[] {
  if (!design) return [];
  const { choices, stop } = design;
  const ran = choices[0].responses !== undefined;
  const shown = ran ? names.slice(0, 3) : [];
  const text = ran
    ? `The design stopped because ${STOPS[stop]}.`
    : 'Run these, add them to the data, remove them from the candidates, and run the deck again.';
  return [
    ...table(
      ran ? 'Chosen experiments' : 'Next experiments',
      ['round', ...settings, 'mutual information', ...shown],
      choices.map((c) => [
        c.iteration,
        ...c.configuration,
        c.mutual_information,
        ...shown.map((_, j) => c.responses?.[j]),
      ]),
    ),
    { kind: 'text', text },
  ];
}

function pushForwardBlocks(
  { samples, mean_ratio: ratio, observed }: ConsistentDetails,
  { responses }: Results,
): Block[] {
  return [
    {
      kind: 'text',
      text: `Consistent Bayes weighted ${counted(samples, 'draw')} of the prior. The mean density ratio, which should be 1, is ${ratio.value.toPrecision(3)} with a standard error of ${ratio.standard_error.toPrecision(2)}.`,
    },
    ...table(
      'Push-forward of the posterior against the data',
      ['response', 'mean', 'data mean', 'std dev', 'data std dev'],
      observed.map(({ mean, std_dev }, j) => [
        responses[j].descriptor,
        responses[j].mean,
        mean,
        responses[j].std_dev,
        std_dev,
      ]),
    ),
  ];
}

export const calibrationSections: Sections<CalibrationDetails> = {
  bayes_calibration: (details) => [
    samplerText(details),
    ...shapeTable(details),
    ...intervalTable(details),
    ...table(
      'Batch-means confidence intervals, 95%',
      ['quantity', 'mean', 'variance'],
      details.batch_means?.map(({ descriptor, mean_interval, variance_interval }) => [
        descriptor,
        mean_interval,
        variance_interval,
      ]),
    ),
    ...informationTable(details),
    ...discrepancyTables(details),
    ...designBlocks(details),
    ...marginalPlots(details),
    ...tracePlots(details),
    ...pairPlots(details),
    ...fitPlots(details),
    ...discrepancyPlots(details),
  ],
  consistent_bayes: (details, results) => [
    ...pushForwardBlocks(details, results),
    ...shapeTable(details),
    ...informationTable(details),
    ...marginalPlots(details),
    ...pairPlots(details),
  ],
};
