import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { rounded } from '../../text.js';
import type { Axis, Mark, PlotBlock } from '../blocks.js';
import { formatNumber } from '../format.js';

/** Okabe and Ito's colours, which stay distinct under colour blindness. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#555555'];
/** Caps that keep a page small whatever a method hands over. */
const MOST_POINTS = 1500;
const MOST_SMALL_DOTS = 300;
const MOST_CURVES = 60;
const MOST_LABEL = 24;

const { document } = parseHTML('<!doctype html><html></html>');

export interface Figure {
  readonly svg: string;
  readonly legend: readonly { readonly label: string; readonly colour: string }[];
}

/** Evenly spread indices into a list, no more than `most`. */
function thinned(length: number, most: number): number[] {
  const count = Math.min(length, most);
  return Array.from({ length: count }, (_, i) =>
    count === length ? i : Math.round((i * (length - 1)) / (count - 1)),
  );
}

/** NaN where the axis cannot show the value, which leaves a gap. */
function shown(value: number, { log }: Axis): number {
  return Number.isFinite(value) && (!log || value > 0) ? value : NaN;
}

function short(name: string): string {
  return name.length > MOST_LABEL ? `${name.slice(0, MOST_LABEL - 1)}…` : name;
}

/** Bars of several labels share each name's band, side by side. */
function bars(mark: Extract<Mark, { kind: 'bars' }>, { marks }: PlotBlock, colour: string): Plot.Markish[] {
  const all = marks.filter(({ kind }) => kind === 'bars');
  const thickness = 16 / all.length;
  const dy = (all.indexOf(mark) - (all.length - 1) / 2) * (thickness + 1);
  const rows = [...mark.names.keys()];
  const y = (i: number): string => mark.names[i];
  const { intervals } = mark;
  return [
    Plot.ruleY(rows, { y, x1: 0, x2: (i) => mark.x[i], stroke: colour, strokeWidth: thickness, dy }),
    intervals &&
      Plot.ruleY(rows, { y, x1: (i) => intervals[i]?.[0], x2: (i) => intervals[i]?.[1], stroke: '#111', dy }),
    Plot.ruleX([0]),
  ];
}

function surface({ x, y, z, log }: Extract<Mark, { kind: 'surface' }>): Plot.Markish[] {
  const halfStep = (values: readonly number[]): number => {
    const distinct = [...new Set(values)].sort((a, b) => a - b);
    return distinct.length > 1 ? (distinct[1] - distinct[0]) / 2 : 0.5;
  };
  const [dx, dy] = [halfStep(x), halfStep(y)];
  // Either a value of x and of y for each cell, or the two axes with z row by row, x varying fastest.
  const cells = z.map((value, i) =>
    x.length === z.length
      ? { x: x[i], y: y[i], value }
      : { x: x[i % x.length], y: y[Math.floor(i / x.length)], value },
  );
  const usable = cells.filter(({ value }) => !Number.isNaN(shown(value, { label: '', log })));
  return [
    Plot.rect(usable, {
      x1: (c) => c.x - dx,
      x2: (c) => c.x + dx,
      y1: (c) => c.y - dy,
      y2: (c) => c.y + dy,
      fill: 'value',
      inset: -0.3,
    }),
  ];
}

function draw(mark: Mark, plot: PlotBlock, colour: string, floor: number): Plot.Markish[] {
  const along = (values: readonly number[], axis: Axis) => (i: number) => shown(values[i], axis);
  const line = (
    curve: { x: readonly number[]; y: readonly number[] },
    most: number,
    style: Plot.LineOptions,
  ): Plot.Markish =>
    Plot.line(thinned(curve.x.length, most), {
      x: along(curve.x, plot.x),
      y: along(curve.y, plot.y),
      stroke: colour,
      ...style,
    });
  switch (mark.kind) {
    case 'line':
    case 'steps':
      return [
        line(mark, MOST_POINTS, {
          curve: mark.kind === 'steps' ? 'step-after' : 'linear',
          strokeWidth: mark.x.length > 400 ? 0.7 : 1.6,
        }),
      ];
    case 'family':
      return thinned(mark.curves.length, MOST_CURVES).map((i) =>
        line(mark.curves[i], 150, { strokeOpacity: 0.25, strokeWidth: 1 }),
      );
    case 'dots': {
      const rows = thinned(mark.x.length, plot.small ? MOST_SMALL_DOTS : MOST_POINTS);
      const style = rows.length > 60 ? { r: 1.6, fillOpacity: 0.45 } : { r: 3 };
      const at = { x: along(mark.x, plot.x), y: along(mark.y, plot.y) };
      const names = mark.names?.map(short);
      return [
        Plot.dot(rows, { ...at, fill: colour, ...style }),
        names && Plot.text([...names.keys()], { ...at, text: names, dx: -6, textAnchor: 'end' }),
      ];
    }
    case 'band': {
      const end = (side: 0 | 1) => (i: number) =>
        shown(side === 0 ? Math.max(floor, mark.y[i][0]) : mark.y[i][1], plot.y);
      return [
        Plot.areaY(thinned(mark.x.length, MOST_POINTS), {
          x: along(mark.x, plot.x),
          y1: end(0),
          y2: end(1),
          fill: colour,
          fillOpacity: 0.2,
        }),
      ];
    }
    case 'histogram': {
      const edges = { x1: (i: number) => mark.x[i][0], x2: (i: number) => mark.x[i][1] };
      return [
        Plot.rect([...mark.x.keys()], {
          ...edges,
          y1: Math.max(0, floor),
          y2: along(mark.y, plot.y),
          fill: colour,
          fillOpacity: 0.6,
        }),
      ];
    }
    case 'bars':
      return bars(mark, plot, colour);
    case 'surface':
      return surface(mark);
    case 'rule': {
      const style = { stroke: mark.label ? colour : '#555', strokeDasharray: '4 3' };
      return [
        mark.x === undefined ? null : Plot.ruleX([shown(mark.x, plot.x)], style),
        mark.y === undefined ? null : Plot.ruleY([shown(mark.y, plot.y)], style),
      ];
    }
  }
}

/** On a logarithmic axis, a band or bar that reaches zero is drawn down to a little below the least value. */
function floorOf({ y, marks }: PlotBlock): number {
  if (!y.log) return -Infinity;
  const values = marks.flatMap((mark) =>
    mark.kind === 'line' || mark.kind === 'steps' || mark.kind === 'dots' || mark.kind === 'histogram'
      ? mark.y
      : [],
  );
  const least = values.reduce(
    (smallest, value) => (value > 0 && value < smallest ? value : smallest),
    Infinity,
  );
  return Number.isFinite(least) ? least / 5 : 0;
}

function tick(value: number): string {
  return Math.abs(value) >= 1e5 ? rounded(value, 6).toExponential() : formatNumber(value);
}

/** A narrow axis needs ticks enough to be sure of two, but has room for only three labels. */
function sparseTick(value: number, i: number, { length }: readonly number[]): string {
  return i % Math.ceil(length / 3) === 0 ? tick(value) : '';
}

function scaleOf({ label, log }: Axis, ticks: number, narrow = false): Plot.ScaleOptions {
  return {
    label: label || null,
    type: log ? 'log' : 'linear',
    grid: true,
    ticks,
    tickFormat: narrow && !log ? sparseTick : tick,
    labelArrow: 'none',
  } as Plot.ScaleOptions;
}

/** A key to the colours of a surface, at powers of ten where its scale is logarithmic. */
function colourKey(scale: Plot.Scale | undefined): Figure['legend'] {
  if (!scale) return [];
  const [low, high] = scale.domain as number[];
  const at = (share: number): number =>
    scale.type === 'log' ? low * (high / low) ** share : low + share * (high - low);
  return [0, 0.25, 0.5, 0.75, 1].map((share) => ({
    label: formatNumber(at(share), 2),
    colour: String(scale.apply(at(share))),
  }));
}

function isDrawn(mark: Mark): boolean {
  return mark.kind === 'rule' || (mark.kind === 'family' ? mark.curves : mark.x).length > 0;
}

export function drawPlot(plot: PlotBlock): Figure {
  const labels = [...new Set(plot.marks.filter(isDrawn).map(({ label }) => label))];
  const colourOf = (label: string | undefined): string => COLOURS[labels.indexOf(label) % COLOURS.length];
  const names = [...new Set(plot.marks.flatMap((mark) => (mark.kind === 'bars' ? mark.names : [])))];

  const logColours = plot.marks.some((mark) => mark.kind === 'surface' && mark.log);
  const floor = floorOf(plot);
  const svg = Plot.plot({
    document,
    width: plot.small ? 250 : 510,
    height: names.length > 0 ? 60 + 26 * names.length : plot.small ? 200 : 320,
    marginLeft: names.length > 0 ? 20 + 6.5 * Math.max(...names.map((name) => short(name).length)) : 58,
    marginTop: 26,
    marginBottom: 38,
    style: { fontSize: '11px' },
    x: scaleOf(plot.x, plot.small ? 4 : 6, plot.small),
    y:
      names.length > 0
        ? { type: 'point', domain: names, label: null, tickFormat: short, padding: 0.6 }
        : scaleOf(plot.y, plot.small ? 4 : 6),
    color: { type: logColours ? 'log' : 'linear', scheme: 'viridis' },
    inset: plot.marks.some(({ kind }) => kind === 'dots') ? 4 : 0,
    marks: plot.marks.filter(isDrawn).flatMap((mark) => draw(mark, plot, colourOf(mark.label), floor)),
  });
  const legend = labels.flatMap((label) => (label === undefined ? [] : { label, colour: colourOf(label) }));
  const coloured = plot.marks.some(({ kind }) => kind === 'surface');
  // A tenth of a pixel is enough, and a third of the size. Text between the tags is left alone.
  const text = (svg as unknown as { outerHTML: string }).outerHTML.replace(
    / (d|c?[xy][12]?|transform|width|height)="[^"]*"/g,
    (attribute) => attribute.replace(/(\.\d)\d+/g, '$1'),
  );
  return { svg: text, legend: [...legend, ...(coloured ? colourKey(svg.scale('color')) : [])] };
}
