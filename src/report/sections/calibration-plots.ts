import type { Interval } from '../../results/findings.js';
import type {
  BayesianDetails,
  CalibrationDetails,
  PosteriorPrediction,
} from '../../results/methods/calibration.js';

import type { Mark, PlotBlock } from '../blocks.js';
import { against, MOST_PLOTTED, plot } from './parts.js';

const MOST_PAIRED = 6;
const MOST_POINTS = 1000;

export function marginalPlots({ marginals }: CalibrationDetails): PlotBlock[] {
  return marginals
    .filter(({ density }) => density.length > 0)
    .slice(0, MOST_PLOTTED)
    .map(({ descriptor, density, prior_density, map }) =>
      plot(
        `Posterior of ${descriptor}`,
        descriptor,
        'density',
        [
          {
            kind: 'histogram',
            label: 'posterior',
            x: density.map(({ lower, upper }) => [lower, upper]),
            y: density.map((bin) => bin.density),
          },
          {
            kind: 'line',
            label: 'prior',
            x: density.map(({ lower, upper }) => (lower + upper) / 2),
            y: prior_density,
          },
          { kind: 'rule', x: map },
        ],
        true,
      ),
    );
}

export function tracePlots({ marginals, samples, chains }: BayesianDetails): PlotBlock[] {
  return marginals.slice(0, MOST_PLOTTED).map(({ descriptor, draws }) => {
    const x = draws.map((_, k) => Math.floor((k * samples) / draws.length) + 1);
    return plot(
      `Trace of ${descriptor}`,
      chains > 1 ? 'sample, chain after chain' : 'sample',
      descriptor,
      [{ kind: 'line', x, y: draws }],
      true,
    );
  });
}

export function pairPlots({ marginals }: CalibrationDetails): PlotBlock[] {
  return marginals
    .slice(0, MOST_PAIRED)
    .flatMap((a, i) =>
      marginals
        .slice(0, i)
        .map((b) => against(a.descriptor, b.descriptor, [{ kind: 'dots', x: b.draws, y: a.draws }], true)),
    );
}

function fitMarks(points: readonly { x: number; prediction: PosteriorPrediction }[]): Mark[] {
  const stride = Math.ceil(points.length / MOST_POINTS);
  const shown = points.filter((_, k) => k % stride === 0).sort((a, b) => a.x - b.x);
  const x = shown.map((point) => point.x);
  const intervals = shown.map(({ prediction }) => prediction.intervals[0]);
  const seen = shown.filter(({ prediction }) => prediction.observed !== undefined);
  return [
    {
      kind: 'band',
      label: 'prediction interval',
      x,
      y: intervals.map(({ prediction, credible }) => prediction ?? credible),
    },
    { kind: 'band', label: 'credible interval', x, y: intervals.map(({ credible }) => credible) },
    { kind: 'line', label: 'credible interval', x, y: shown.map(({ prediction }) => prediction.mean) },
    {
      kind: 'dots',
      label: 'observed',
      x: seen.map((point) => point.x),
      y: seen.map(({ prediction }) => prediction.observed ?? NaN),
    },
  ];
}

/** Each response over the configurations where those are the more numerous, or else all the responses at each. */
export function fitPlots({
  predictions,
  configurations,
  configuration_descriptors: settings,
}: BayesianDetails): PlotBlock[] {
  const width = predictions.length / configurations.length;
  if (configurations.length > width) {
    const along = (c: number): number => (settings.length === 1 ? configurations[c][0] : c + 1);
    return predictions.slice(0, Math.min(width, MOST_PLOTTED)).map(({ descriptor }, j) => {
      const points = configurations.map((_, c) => ({ x: along(c), prediction: predictions[c * width + j] }));
      return plot(
        `Calibrated ${descriptor}`,
        settings.length === 1 ? settings[0] : 'configuration',
        descriptor,
        fitMarks(points),
      );
    });
  }
  if (width < 3) return [];
  return configurations.slice(0, MOST_PLOTTED).map((_, c) => {
    const points = predictions
      .slice(c * width, (c + 1) * width)
      .map((prediction, j) => ({ x: j + 1, prediction }));
    const title =
      configurations.length > 1 ? `Calibrated responses at configuration ${c + 1}` : 'Calibrated responses';
    return plot(title, 'response number', 'value', fitMarks(points));
  });
}

export function discrepancyPlots({
  discrepancy: found,
  configuration_descriptors: settings,
  response_descriptors: names,
}: BayesianDetails): PlotBlock[] {
  if (!found || found.configurations.length < 2) return [];
  const order = found.configurations
    .map((_, k) => k)
    .sort((a, b) => found.configurations[a][0] - found.configurations[b][0]);
  const x = order.map((k) => found.configurations[k][0]);
  return names.slice(0, Math.min(MOST_PLOTTED, found.corrected[0].length)).map((descriptor, j) => {
    const y = order.map((k) => found.corrected[k][j]);
    const band = order.map((k, i): Interval => [
      y[i] - 2 * Math.sqrt(found.variance[k][j]),
      y[i] + 2 * Math.sqrt(found.variance[k][j]),
    ]);
    return plot(`Corrected ${descriptor}, with two standard deviations`, settings[0], descriptor, [
      { kind: 'band', label: 'corrected', x, y: band },
      { kind: 'line', label: 'corrected', x, y },
      { kind: 'line', label: 'uncorrected', x, y: order.map((k, i) => y[i] - found.discrepancy[k][j]) },
    ]);
  });
}
