import type {
  Credible,
  ResponseRegression,
  SmcRegressionDetails,
} from '../../results/methods/smc-regression.js';
import type { Level } from '../../results/findings.js';
import { counted } from '../../text.js';
import type { Block, Cell, Mark, PlotBlock, Sections } from '../blocks.js';
import { formatNumber } from '../format.js';
import { against, levelsOf, MOST_PLOTTED, plot } from './parts.js';

function costText(details: SmcRegressionDetails): string {
  const imported = details.imported_pairs > 0 ? `, ${counted(details.imported_pairs, 'imported pair')}` : '';
  const subset =
    details.subset_levels > 0 ? `, with ${counted(details.subset_levels, 'level')} of subset simulation` : '';
  const cost = Number.isFinite(details.equivalent_runs)
    ? `That costs as much as ${details.equivalent_runs.toFixed(1)} exact runs.`
    : "Give each model its 'solution_level_cost' to see the cost in exact runs.";
  return `${counted(details.exact_runs, 'exact run')}${imported} and ${details.approximate_runs} of each approximate model${subset}. ${cost}`;
}

function summaryRow({ descriptor, pairs, explained_variance, noise, kernels }: ResponseRegression): Cell[] {
  const meanKernels = kernels.reduce((total, share, count) => total + share * count, 0);
  return [
    descriptor,
    pairs.length,
    explained_variance.mean.toFixed(3),
    noise.mean,
    noise.interval,
    meanKernels.toFixed(1),
  ];
}

function banded(label: string, x: readonly number[], estimates: readonly Credible[]): Mark[] {
  return [
    { kind: 'band', label, x, y: estimates.map(({ interval }) => interval) },
    { kind: 'line', label, x, y: estimates.map(({ mean }) => mean) },
  ];
}

function curvePlot({ descriptor, predictors, pairs, curve }: ResponseRegression, axis: number): PlotBlock {
  const x = curve.map(({ approximate }) => approximate[axis]);
  const marks: Mark[] = [
    { kind: 'band', label: '95 % of exact responses', x, y: curve.map(({ scatter }) => scatter) },
    ...banded(
      'regression',
      x,
      curve.map(({ exact }) => exact),
    ),
    {
      kind: 'dots',
      label: 'exact runs',
      x: pairs.map(({ approximate }) => approximate[axis]),
      y: pairs.map(({ exact }) => exact),
    },
  ];
  return against(descriptor, predictors[axis], marks, false);
}

/** The paper's q(x): along the predictor or, with several, along the response that they predict. */
function levelPlot(
  { descriptor, predictors, curve }: ResponseRegression,
  index: number,
  { response }: Level,
): PlotBlock {
  const single = predictors.length === 1;
  const x = curve.map(({ approximate, exact }) => (single ? approximate[0] : exact.mean));
  const title = `${descriptor}: probability at ${formatNumber(response)}, given the predictors`;
  return plot(
    title,
    single ? predictors[0] : `expected ${descriptor}`,
    'q(x)',
    banded(
      'q(x)',
      x,
      curve.map(({ probabilities }) => probabilities[index]),
    ),
  );
}

function noisePlots({
  descriptor,
  noise_deviation_density: deviations,
  noise_density: noise,
}: ResponseRegression): PlotBlock[] {
  const errors = noise.map(({ error }) => error);
  return [
    plot(`${descriptor}: posterior of the noise's standard deviation`, 'standard deviation', 'density', [
      {
        kind: 'line',
        x: deviations.map(({ deviation }) => deviation),
        y: deviations.map(({ density }) => density),
      },
    ]),
    plot(`${descriptor}: density of the noise`, 'noise over its standard deviation', 'density', [
      ...banded(
        'inferred',
        errors,
        noise.map(({ density }) => density),
      ),
      {
        kind: 'line',
        label: 'normal',
        x: errors,
        y: errors.map((z) => Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI)),
      },
    ]),
  ];
}

function historyPlot({ descriptor, history }: ResponseRegression, index: number, level?: Level): PlotBlock {
  const isProbability = level?.probability_interval !== undefined;
  const where = level && formatNumber(isProbability ? level.response : level.probability);
  const label = !level
    ? 'mean'
    : isProbability
      ? `probability at ${where}`
      : `response at probability ${where}`;
  return {
    kind: 'plot',
    title: `${descriptor}: ${label}, as the pairs came in`,
    x: { label: 'pairs' },
    y: { label, log: isProbability },
    marks: banded(
      'estimate',
      history.map(({ pairs }) => pairs),
      history.map(({ estimates }) => estimates[index]),
    ),
  };
}

function plots(regression: ResponseRegression, levels: readonly Level[]): Block[] {
  const { descriptor, predictors, history, kernels } = regression;
  return [
    ...predictors.map((_, axis) => curvePlot(regression, axis)),
    ...levels.slice(0, MOST_PLOTTED).map((level, i) => levelPlot(regression, i, level)),
    ...noisePlots(regression),
    ...(history.length > 1
      ? history[0].estimates.map((_, i) => historyPlot(regression, i, levels.at(i)))
      : []),
    {
      kind: 'plot',
      title: `${descriptor}: number of kernels`,
      x: { label: 'kernels' },
      y: { label: 'posterior probability' },
      marks: [{ kind: 'histogram', x: kernels.map((_, count) => [count - 0.4, count + 0.4]), y: kernels }],
    },
  ];
}

export const smcRegressionSections: Sections<SmcRegressionDetails> = {
  smc_regression: (details, results) => [
    {
      kind: 'table',
      title: 'Regression on the approximate models',
      head: ['response', 'pairs', 'variance explained', 'noise', 'interval', 'kernels'],
      rows: details.regressions.map(summaryRow),
    },
    { kind: 'text', text: costText(details) },
    ...details.regressions.flatMap((regression) =>
      plots(regression, levelsOf(results, regression.descriptor)),
    ),
  ],
};
