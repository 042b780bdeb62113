// Piecewise linear and piecewise cubic Hermite interpolation on the spans of a multiwavelet basis.
import { gaussRule } from '../quadrature/gauss.js';
import { LineMap, type LineRule } from './line-map.js';
import type { Multiwavelets, Span } from './multiwavelets.js';
import { LEGENDRE } from './orthogonal.js';

/** What the left and right end of a span contribute at the fraction t of the way across it. */
type Shapes = (t: number, length: number) => readonly [number, number];

const LINEAR: Shapes = (t) => [1 - t, t];
/** The cubic Hermite shapes for values, less the linear ones. */
const CUBIC_VALUES: Shapes = (t) => [t * (1 - t) * (1 - 2 * t), -t * (1 - t) * (1 - 2 * t)];
const CUBIC_SLOPES: Shapes = (t, length) => [length * t * (1 - t) ** 2, -length * t * t * (1 - t)];

/** Only the span's ancestors have a share of a polynomial on it. */
function piecewise(basis: Multiwavelets, spans: readonly Span[], shapes: Shapes): LineMap {
  const map = new LineMap();
  const rule = gaussRule(LEGENDRE, basis.order);
  for (const { node, from, to } of spans) {
    const [left, right] = [basis.coordinate(from), basis.coordinate(to)];
    rule.nodes.forEach((y, g) => {
      const t = (y + 1) / 2;
      const [first, second] = shapes(t, right - left).map(
        (shape) => (shape * rule.weights[g] * (right - left)) / 2,
      );
      basis.visit(left + t * (right - left), Math.floor(node / 2), (index, value) => {
        map.add(index, left, first * value).add(index, right, second * value);
      });
    });
  }
  return map;
}

/** Interpolates between the ends of each span, and is zero elsewhere. It uses slopes if the basis is cubic. */
export function spline(basis: Multiwavelets, spans: readonly Span[]): LineRule {
  const values = piecewise(basis, spans, LINEAR);
  if (basis.order === 2) return { values };
  return {
    values,
    correction: {
      values: piecewise(basis, spans, CUBIC_VALUES),
      slopes: piecewise(basis, spans, CUBIC_SLOPES),
    },
  };
}

/** The spans of the given width, in cells, that make up `span`. */
export function spansOfWidth(basis: Multiwavelets, width: number, span = basis.span(1)): Span[] {
  if (span.to - span.from <= width) return [span];
  return basis.parts(span).flatMap((part) => spansOfWidth(basis, width, part));
}
