// Quantiles that have no closed form. Against the normal score they are smooth, so a few short Chebyshev
// series, each fitted to exact roots when it is first needed, are as accurate as the roots and far faster.
import { findRoot } from '../roots.js';
import { normalLogCdf } from '../standard-normal.js';
import { range } from '../vector.js';
import type { LogTails } from './special.js';

type Curve = (z: number) => number;

const TERMS = 12;
const PANELS_PER_UNIT = 2;
const LAST_PANEL = 40 * PANELS_PER_UNIT;
const MOST_HALVINGS = 6;
const TOLERANCE = 1e-12;

function chebyshevSeries(exact: Curve, middle: number, half: number): Float64Array {
  const angles = range(TERMS).map((j) => (Math.PI * (j + 0.5)) / TERMS);
  const values = angles.map((angle) => exact(middle + half * Math.cos(angle)));
  // Less one of the values, so that round-off goes with their spread and not their size.
  const series = Float64Array.from(
    range(TERMS),
    (k) => (2 / TERMS) * values.reduce((total, y, j) => total + (y - values[0]) * Math.cos(k * angles[j]), 0),
  );
  series[0] = series[0] / 2 + values[0];
  return series;
}

/** Clenshaw's recurrence. */
function sumSeries(series: Float64Array, t: number): number {
  let next = 0;
  let afterNext = 0;
  for (let k = TERMS - 1; k > 0; k--) {
    const current = series[k] + 2 * t * next - afterNext;
    afterNext = next;
    next = current;
  }
  return series[0] + t * next - afterNext;
}

/** One series if it converges; otherwise one for each half, and in the end the exact curve. */
function fitPanel(exact: Curve, middle: number, half: number, halvings: number): Curve {
  const series = chebyshevSeries(exact, middle, half);
  const error = Math.abs(series[TERMS - 1]) + Math.abs(series[TERMS - 2]);
  if (error < TOLERANCE + 1e-14 * Math.abs(series[0])) return (z) => sumSeries(series, (z - middle) / half);
  if (halvings === MOST_HALVINGS) return exact;
  let left: Curve | undefined;
  let right: Curve | undefined;
  return (z) =>
    z < middle
      ? (left ??= fitPanel(exact, middle - half / 2, half / 2, halvings + 1))(z)
      : (right ??= fitPanel(exact, middle + half / 2, half / 2, halvings + 1))(z);
}

/**
 * The map from a normal score to a variable on the whole real line, given that variable's tails.
 * `centre` and `spread` say roughly where it lies. The absolute error is about 1e-12.
 */
export function invertTails(logTails: (y: number) => LogTails, centre: number, spread: number): Curve {
  function exact(z: number): number {
    const target = normalLogCdf(-Math.abs(z));
    const excess: Curve = z < 0 ? (y) => logTails(y)[0] - target : (y) => target - logTails(y)[1];
    let near = centre + z * spread;
    const sign = excess(near) > 0 ? -1 : 1;
    let step = (sign * spread) / 2;
    for (; sign * excess(near + step) < 0; step *= 2) near += step;
    return findRoot(excess, near, near + step, 1e-16);
  }

  const panels: (Curve | undefined)[] = new Array<undefined>(2 * LAST_PANEL + 1);
  return (z) => {
    const index = Math.round(z * PANELS_PER_UNIT);
    if (!(Math.abs(index) <= LAST_PANEL)) return Number.isFinite(z) ? exact(z) : z;
    return (panels[index + LAST_PANEL] ??= fitPanel(
      exact,
      index / PANELS_PER_UNIT,
      0.5 / PANELS_PER_UNIT,
      0,
    ))(z);
  };
}
