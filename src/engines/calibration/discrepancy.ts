// What the calibrated model leaves unexplained, fitted after the calibration at the posterior mean.
import type { DiscrepancyOptions } from '../../../grammar/methods/calibration.js';
import { MethodError } from '../../errors.js';
import { embed } from '../../models/restrict.js';
import { fitGaussianProcess } from '../../numerics/gaussian-process/fit.js';
import { GaussianProcess } from '../../numerics/gaussian-process/gaussian-process.js';
import { affordableTrend } from '../../numerics/gaussian-process/trend.js';
import { eachRow, extent, linspace, range, rowOf, stack, subsample } from '../../numerics/vector.js';
import type { Discrepancy } from '../../results/methods/calibration.js';
import type { DataFile } from '../../results/table.js';
import { counted } from '../../text.js';
import type { Run, Setup } from '../engine.js';
import { placeOf, simulated, type Term } from '../experiments/experiment.js';
import type { Inference } from './infer.js';
import type { Misfit } from './misfit.js';
import { crossed, settingsOf, type Configuration, type Problem } from './problem.js';
import { fileOf } from './tables.js';

export type DiscrepancyPlan = (
  inference: Inference,
  centre: number[],
  run: Run,
) => Promise<{ discrepancy: Discrepancy; files: DataFile[] }>;

const TRENDS = ['constant', 'linear', 'quadratic'] as const;
const DEFAULT_PREDICTIONS = 10;
const MOST_FITTED = 400;
/** With this much noise beside it the process vanishes, and kriging is least squares on the trend. */
const ALL_NOISE = 1e8;

function listedConfigurations(
  options: DiscrepancyOptions,
  problem: Problem,
  setup: Setup,
): Configuration[] | undefined {
  const settings = settingsOf(problem);
  const {
    prediction_configs: given,
    import_prediction_configs: file,
    num_prediction_configs: count,
  } = options;
  const ways = [given, file, count].filter(Boolean).length;
  if (ways > 1)
    throw setup.check.error(
      options,
      undefined,
      'the prediction configurations are given in more than one way',
      'Keep one.',
    );
  if (ways > 0 && settings.length === 0)
    throw setup.check.error(
      options,
      undefined,
      'there are no configuration variables to predict at',
      "Set 'num_config_variables'.",
    );
  if (count && settings.some(({ domain }) => domain !== 'continuous'))
    throw setup.check.error(
      options,
      'num_prediction_configs',
      'discrete configurations cannot be spaced evenly',
      "Use 'import_prediction_configs'.",
    );
  if (given && given.length % settings.length !== 0) {
    const cause = `${counted(given.length, 'value')} do not make whole rows of ${counted(settings.length, 'configuration variable')}`;
    throw setup.check.error(options, 'prediction_configs', cause);
  }
  const values = file ? setup.data.table(file, settings) : given && Float64Array.from(given);
  return values && eachRow(values, settings.length).map((row) => Array.from(row));
}

/** Along the diagonal of the bounds or, where there are none, of the experiments' range. */
function spacedConfigurations(
  wanted: number | undefined,
  problem: Problem,
  { configurations }: Misfit,
): readonly Configuration[] {
  const settings = settingsOf(problem);
  const measuredOnly =
    problem.terms.some(({ isField }) => isField) || settings.some(({ domain }) => domain !== 'continuous');
  if (!wanted && measuredOnly) return configurations;
  const count = wanted || DEFAULT_PREDICTIONS;
  const columns = settings.map(({ lower, upper }, k) => {
    const [least, most] = extent(configurations.map((configuration) => configuration[k]));
    return linspace(Number.isFinite(lower) ? lower : least, Number.isFinite(upper) ? upper : most, count);
  });
  return range(count).map((row) => columns.map((column) => column[row]));
}

function fitTerm(
  options: DiscrepancyOptions,
  problem: Problem,
  misfit: Misfit,
  predicted: Float64Array,
  t: number,
): GaussianProcess {
  const all = misfit.experiments.flatMap(({ configuration, observations: { [t]: observation } }, e) =>
    observation.values.map((value, i) => ({
      place: [...configuration, ...placeOf(observation.coordinates, observation.values.length, i)],
      gap:
        value -
        simulated(observation, predicted, misfit.which[e] * problem.width + problem.terms[t].start, i),
    })),
  );
  const data = subsample(all, MOST_FITTED);
  const count = data.length;
  const [points, gaps] = [stack(data.map(({ place }) => place)), Float64Array.from(data, ({ gap }) => gap)];
  const dimension = points.length / count;
  // Replicates do not help to fix a trend: each input needs more distinct values than the degree.
  const levels = range(dimension)
    .map((k) => new Set(data.map(({ place }) => place[k])).size)
    .filter((size) => size > 1);
  const type = options.discrepancy_type;
  const wanted = type?.kind === 'polynomial' ? type.basis_order : (type?.trend_order ?? 2);
  const trend = TRENDS[Math.min(wanted, ...levels.map((size) => size - 1))];
  if (type?.kind !== 'polynomial') return fitGaussianProcess(points, gaps, { trend, nugget: 'fit' });
  const lengths = new Float64Array(dimension).fill(1);
  return new GaussianProcess(
    { kernel: 'gaussian', trend: affordableTrend(trend, dimension, count + 1), lengths, nugget: ALL_NOISE },
    points,
    gaps,
  );
}

/** The largest variance of any measurement of a scalar. As in Dakota, a field's is left out. */
function measurementVariance({ experiments }: Misfit, { isField }: Term, t: number): number {
  return isField
    ? 0
    : experiments.reduce((most, { observations }) => Math.max(most, observations[t].variances?.[0] ?? 0), 0);
}

function filesOf(
  options: DiscrepancyOptions,
  problem: Problem,
  centre: number[],
  found: Discrepancy,
): DataFile[] {
  const { whole, positions, terms } = problem;
  const { list } = whole.variables;
  const points = embed(whole.variables, positions, crossed([centre], centre.length, found.configurations));
  const responses = whole.responses.descriptors.slice(
    0,
    terms.reduce((count, { length }) => count + length, 0),
  );
  const table = (rows: number[][]): Pick<DataFile, 'columns' | 'data'> => ({
    columns: [...list, ...responses.map((descriptor) => ({ descriptor }))],
    data: stack(rows.flatMap((row, k) => [rowOf(points, list.length, k), row])),
  });
  return [
    fileOf(
      options.export_discrepancy_file,
      'dakota_discrepancy_tabular.dat',
      'the model discrepancy',
      table(found.discrepancy),
    ),
    fileOf(
      options.export_corrected_model_file,
      'dakota_corrected_tabular.dat',
      'the corrected model',
      table(found.corrected),
    ),
    fileOf(
      options.export_corrected_variance_file,
      'dakota_discrepancy_variance_tabular.dat',
      'the variance of the corrected model',
      table(found.variance),
    ),
  ];
}

export function planDiscrepancy(
  options: DiscrepancyOptions,
  problem: Problem,
  setup: Setup,
): DiscrepancyPlan {
  const { terms, width } = problem;
  if (settingsOf(problem).length === 0 && terms.some(({ length }) => length === 1)) {
    const cause =
      "a scalar's discrepancy is a function of the configuration variables, and the data have none";
    throw setup.check.error(options, undefined, cause, "Set 'num_config_variables' in the responses block.");
  }
  const listed = listedConfigurations(options, problem, setup);

  return async ({ posterior, emulator }, centre, run) => {
    run.progress('fitting the model discrepancy');
    const { misfit } = posterior.parts.likelihood;
    const configurations = listed ?? spacedConfigurations(options.num_prediction_configs, problem, misfit);
    // An emulator is only good at the experiments' configurations, but imported runs may be all there is.
    const model = emulator?.imported ? emulator : problem.simulator;
    const { values } = await model.evaluate(
      crossed([centre], centre.length, [...misfit.configurations, ...configurations]),
    );
    const [calibrated, uncorrected] = [
      values.subarray(0, posterior.predictions),
      values.subarray(posterior.predictions),
    ];
    if (!calibrated.every(Number.isFinite))
      throw new MethodError("the model failed at the posterior mean, where 'model_discrepancy' needs it");
    if (!uncorrected.every(Number.isFinite))
      run.warn(
        'the model failed at some prediction configurations, so their corrected values are undefined.',
      );
    const fits = terms.map((_, t) => fitTerm(options, problem, misfit, calibrated, t));
    const noises = terms.map((term, t) => measurementVariance(misfit, term, t));
    const rows = configurations.map((configuration) =>
      terms.flatMap(({ coordinates, length }, t) =>
        range(length).map((i) => {
          const { mean, variance } = fits[t].predict([...configuration, ...placeOf(coordinates, length, i)]);
          return { mean, variance: variance + noises[t] };
        }),
      ),
    );
    const discrepancy = {
      configurations: configurations.map((configuration) => [...configuration]),
      discrepancy: rows.map((row) => row.map(({ mean }) => mean)),
      corrected: rows.map((row, k) => row.map(({ mean }, j) => mean + uncorrected[k * width + j])),
      variance: rows.map((row) => row.map(({ variance }) => variance)),
    };
    return { discrepancy, files: filesOf(options, problem, centre, discrepancy) };
  };
}
