import type { CurvePoint, Interval, ResponseFindings, SobolIndices } from '../../results/findings.js';
import type { Results } from '../../results/results.js';
import type { Block, Mark, PlotBlock } from '../blocks.js';
import { MOST_BARS } from './parts.js';

/** Tails get a logarithmic plot once they reach below this. */
const DEEP_TAIL = 2e-3;
/** Probabilities that are all below this get that plot alone. */
const ONE_TAIL = 0.05;

export function densityPlot({ descriptor, density = [], histogram = density }: ResponseFindings): Block[] {
  const bins = histogram.filter(
    (bin) => Number.isFinite(bin.upper - bin.lower) && Number.isFinite(bin.density),
  );
  if (bins.length < 2) return [];
  const title = `Density of ${descriptor}`;
  const x = bins.map(({ lower, upper }): Interval => [lower, upper]);
  const y = bins.map((bin) => bin.density);
  const blocks: Block[] = [
    { kind: 'sparkline', label: descriptor, x, y },
    {
      kind: 'plot',
      title,
      x: { label: descriptor },
      y: { label: 'density' },
      marks: [{ kind: 'histogram', x, y }],
    },
  ];
  const deep = Math.min(...y.filter((value) => value > 0)) < DEEP_TAIL * Math.max(...y);
  if (!deep || bins.some(({ standard_error }) => standard_error === undefined)) return blocks;
  const centres = x.map(([lower, upper]) => (lower + upper) / 2);
  const band = bins.map(({ density, standard_error = 0 }): Interval => [
    density - 2 * standard_error,
    density + 2 * standard_error,
  ]);
  const marks: Mark[] = [
    { kind: 'band', x: centres, y: band },
    { kind: 'line', x: centres, y },
  ];
  return [
    ...blocks,
    {
      kind: 'plot',
      title: `${title}, with two standard errors`,
      x: { label: descriptor },
      y: { label: 'density', log: true },
      marks,
    },
  ];
}

function curveMarks(curve: readonly CurvePoint[], label?: string): Mark[] {
  const banded = curve.flatMap(({ response, probability_interval }) =>
    probability_interval ? { response, probability_interval } : [],
  );
  return [
    {
      kind: 'band',
      label,
      x: banded.map((point) => point.response),
      y: banded.map((point) => point.probability_interval),
    },
    {
      kind: 'line',
      label,
      x: curve.map((point) => point.response),
      y: curve.map((point) => point.probability),
    },
  ];
}

function complement({ response, probability, probability_interval: band }: CurvePoint): CurvePoint {
  return { response, probability: 1 - probability, probability_interval: band && [1 - band[1], 1 - band[0]] };
}

/** The distribution function with its band, and its tails on a logarithmic scale. */
export function distributionPlots(
  { descriptor, curve = [], levels = [] }: ResponseFindings,
  { distribution }: Results,
): PlotBlock[] {
  const mapped = levels.filter(
    (level) => Number.isFinite(level.response) && Number.isFinite(level.probability),
  );
  const points = (curve.length > 0 ? curve : mapped).toSorted((a, b) => a.response - b.response);
  if (points.length < 2) return [];
  const [own, other] = (distribution === 'complementary' ? ['>', '≤'] : ['≤', '>']).map(
    (sign) => `P(${descriptor} ${sign} x)`,
  );
  const dots: Mark = {
    kind: 'dots',
    label: 'levels',
    x: mapped.map((level) => level.response),
    y: mapped.map((level) => level.probability),
  };
  const x = { label: descriptor };
  const deep = (tail: readonly CurvePoint[]): boolean =>
    tail.some(({ probability }) => probability > 0 && probability < DEEP_TAIL);
  const opposite = points.map(complement);
  const plots: PlotBlock[] = [
    {
      kind: 'plot',
      title: `Distribution of ${descriptor}`,
      x,
      y: { label: own },
      marks: [...curveMarks(points, own), dots],
    },
  ];
  if (!deep(points) && !deep(opposite)) return plots;
  // A straight line between a few levels of a tail is close to the truth only on the logarithmic scale.
  if (points.every(({ probability }) => probability < ONE_TAIL)) plots.pop();
  const marks = [...curveMarks(points, own), dots, ...(deep(opposite) ? curveMarks(opposite, other) : [])];
  return [
    ...plots,
    { kind: 'plot', title: `Tails of ${descriptor}`, x, y: { label: 'probability', log: true }, marks },
  ];
}

/** `ranked` are the variables, the most influential first. */
export function sobolPlots(
  descriptor: string,
  ranked: readonly string[],
  indices: SobolIndices,
): PlotBlock[] {
  const names = ranked.slice(0, MOST_BARS);
  const bars = (
    label: string,
    values?: Record<string, number>,
    intervals?: Record<string, Interval>,
  ): Mark[] =>
    values
      ? [
          {
            kind: 'bars',
            label,
            names,
            x: names.map((name) => values[name]),
            intervals: intervals && names.map((name) => intervals[name]),
          },
        ]
      : [];
  const marks = [
    ...bars('main', indices.main, indices.main_interval),
    ...bars('total', indices.total, indices.total_interval),
  ];
  return [
    {
      kind: 'plot',
      title: `Sobol indices of ${descriptor}`,
      x: { label: 'share of the variance' },
      y: { label: '' },
      marks,
    },
  ];
}
