// The regions over which responses are bounded. Interval analysis has one cell; evidence theory has one for
// each combination of a focal element of every variable.
import type { Model } from '../../models/model.js';
import type { FocalElement, Variable } from '../../models/variables/variable.js';
import type { Distribution } from '../../numerics/distributions/distribution.js';
import { intervalMixture, pointMasses, rangeMixture } from '../../numerics/distributions/tabulated.js';
import { product, range } from '../../numerics/vector.js';
import { activeModel } from '../active-model.js';
import type { Setup } from '../engine.js';
import { studyRange } from '../study-range.js';

export interface Segment {
  readonly lower: number;
  readonly upper: number;
}

/** The values that one variable may take in a cell. */
export interface Span {
  readonly probability: number;
  /** Ascending, with gaps between them. */
  readonly segments: readonly Segment[];
  /** Over those values: its quantile function places a coordinate of the unit cube among them. */
  readonly spread: Distribution;
}

export interface Cell {
  readonly probability: number;
  readonly spans: readonly Span[];
}

export interface Domain {
  /** Over the active variables. */
  readonly model: Model;
  /** For each variable, the spans that cells choose from. */
  readonly axes: readonly (readonly Span[])[];
  /** All admissible points, as one cell. */
  readonly whole: Cell;
  readonly cellCount: number;
}

function merged(parts: readonly Segment[]): Segment[] {
  const segments: Segment[] = [];
  for (const { lower, upper } of parts.toSorted((a, b) => a.lower - b.lower)) {
    const last = segments.at(-1);
    if (!last || lower > last.upper) segments.push({ lower, upper });
    else segments[segments.length - 1] = { lower: last.lower, upper: Math.max(upper, last.upper) };
  }
  return segments;
}

/** Each part gets an equal share of the points, since an unlikely one must be bounded as well as the rest. */
function spanOf({ domain }: Variable, parts: readonly Segment[], probability: number): Span {
  const segments = merged(parts);
  const bins = parts.map(({ lower, upper }) => ({ lower, upper, probability: 1 }));
  if (segments.some(({ lower, upper }) => lower < upper)) {
    return { probability, segments, spread: (domain === 'integer' ? rangeMixture : intervalMixture)(bins) };
  }
  const values = segments.map(({ lower }) => lower);
  const weights = values.map(() => 1);
  return { probability, segments, spread: pointMasses(values, weights) };
}

/** The values of a variable that is not epistemic, but which the deck's `active` keyword makes the method vary. */
function plainRange(options: object, setup: Setup, variable: Variable): Segment[] {
  if (variable.elements) return variable.elements.map((value) => ({ lower: value, upper: value }));
  const [lower, upper] = studyRange(options, setup, variable);
  if (lower !== variable.lower || upper !== variable.upper) {
    const cause = `'${variable.descriptor}' is unbounded, so it is varied only from ${lower} to ${upper}`;
    setup.check.warning(options, undefined, cause, 'Give it as an interval, or keep it for an inner method.');
  }
  return [{ lower, upper }];
}

/** With `weighted`, each focal element is a span of its own; otherwise all those of a variable form one. */
export function readDomain(options: object, setup: Setup, weighted: boolean): Domain {
  const model = activeModel(options, setup, 'epistemic');
  const { list } = model.variables;
  const possible = (element: FocalElement): boolean => !weighted || element.probability > 0;
  const focal = list.map(({ focalElements }) => focalElements?.filter(possible));
  const spans = list.map((variable, i) =>
    spanOf(variable, focal[i] ?? plainRange(options, setup, variable), 1),
  );
  const axes = list.map((variable, i) =>
    weighted && focal[i]
      ? focal[i].map((element) => spanOf(variable, [element], element.probability))
      : [spans[i]],
  );
  const cellCount = product(axes.map(({ length }) => length));
  return { model, axes, whole: { probability: 1, spans }, cellCount };
}

/** Every way to choose one item from each list. The last list changes fastest. */
export function combinations<T>(lists: readonly (readonly T[])[]): T[][] {
  const count = product(lists.map(({ length }) => length));
  return range(count).map((index) => {
    let stride = count;
    return lists.map((list) => list[Math.floor(index / (stride /= list.length)) % list.length]);
  });
}

export function cellsOf({ axes }: Domain): Cell[] {
  return combinations(axes).map((spans) => ({
    probability: product(spans.map(({ probability }) => probability)),
    spans,
  }));
}

/** The positions in `cellsOf` of the cells that hold a point. */
export function cellsAt({ axes }: Domain, point: ArrayLike<number>): number[] {
  let positions = [0];
  axes.forEach((axis, i) => {
    const next: number[] = [];
    axis.forEach(({ spread }, k) => {
      if (spread.logDensity(point[i]) === -Infinity) return;
      for (const position of positions) next.push(position * axis.length + k);
    });
    positions = next;
  });
  return positions;
}

/** The point of a cell that a point of the unit cube stands for. Corners map to corners. */
export function place({ spans }: Cell, unit: ArrayLike<number>): Float64Array {
  const point = new Float64Array(spans.length);
  for (let i = 0; i < point.length; i++) point[i] = spans[i].spread.quantile(unit[i]);
  return point;
}

/** The axes along which a cell has more than one value. */
export function freeAxes({ spans }: Cell): number[] {
  return range(spans.length).filter((i) => spans[i].spread.lower < spans[i].spread.upper);
}

export function isDiscrete({ spans }: Cell): boolean {
  return spans.every(({ spread }) => spread.discrete);
}
