// Orthonormal polynomials for any continuous distribution, by the discretised Stieltjes procedure.
import { fromNormal, LARGEST_SCORE, type Distribution } from '../distributions/distribution.js';
import { gaussRule } from '../quadrature/gauss.js';
import { normalDensity } from '../standard-normal.js';
import { dot, range, stack, sum } from '../vector.js';
import { LEGENDRE, Polynomials } from './orthogonal.js';

/** The panels below resolve this many polynomials. */
const MOST = 64;
const PANEL_NODES = 24;
const PANEL_WIDTH = 0.25;
/** Beyond this normal score there are no kinks to find, and a tail that has met its bound has no say. */
const BODY = 10;

interface Panel {
  readonly nodes: number[];
  readonly weights: number[];
}

/** Integration over the normal score z reaches far into both tails, whatever the distribution. */
function panel(valueAt: (z: number) => number, from: number, to: number): Panel {
  const rule = gaussRule(LEGENDRE, PANEL_NODES);
  const scores = rule.nodes.map((t) => from + ((to - from) * (t + 1)) / 2);
  return {
    nodes: scores.map(valueAt),
    weights: scores.map((z, i) => rule.weights[i] * (to - from) * normalDensity(z)),
  };
}

/** Halves a panel until it integrates the variable itself, which closes in on the kinks of a histogram. */
function refine(valueAt: (z: number) => number, from: number, to: number, tolerance: number): Panel[] {
  const middle = (from + to) / 2;
  const parts = [panel(valueAt, from, to), panel(valueAt, from, middle), panel(valueAt, middle, to)];
  const [whole, left, right] = parts.map(({ nodes, weights }) => dot(nodes, weights));
  if (!(Math.abs(whole - left - right) > tolerance) || to - from < 1e-12) return [parts[0]];
  return [...refine(valueAt, from, middle, tolerance), ...refine(valueAt, middle, to, tolerance)];
}

function discretise(distribution: Distribution, shift: number, scale: number): Panel[] {
  const valueAt = (z: number): number => (fromNormal(distribution, z) - shift) / scale;
  const [below, above] = [-1, 1].map((side) =>
    Math.abs(valueAt(side * LARGEST_SCORE) - valueAt(side * BODY)) < 1e-12 ? BODY : LARGEST_SCORE,
  );
  const tolerance = 1e-15 * (1 + Math.abs(shift / scale));
  return range((below + above) / PANEL_WIDTH).flatMap((i) => {
    const from = i * PANEL_WIDTH - below;
    return Math.abs(from) < BODY
      ? refine(valueAt, from, from + PANEL_WIDTH, tolerance)
      : panel(valueAt, from, from + PANEL_WIDTH);
  });
}

/**
 * The polynomials of (x - mean) / deviation. There are fewer for a heavy tail: they stop before the first
 * whose norm has not converged at the end of the range, as happens where a moment is infinite.
 */
export function generatePolynomials(distribution: Distribution): Polynomials {
  const { mean, standardDeviation } = distribution;
  const [a, b] = [[0], [0]];
  if (!Number.isFinite(standardDeviation)) return new Polynomials('generated', a, b);
  const panels = discretise(distribution, mean, standardDeviation);
  const x = stack(panels.map(({ nodes }) => nodes));
  // Each polynomial is held times the root of the weights, which keeps both within the range of doubles.
  let current = stack(panels.map(({ weights }) => weights)).map(Math.sqrt);
  let before = current.map(() => 0);
  for (let n = 0; n < MOST - 1; n++) {
    let [squares, moment] = [0, 0];
    for (let i = 0; i < x.length; i++) {
      const next = (before[i] = (x[i] - a[n]) * current[i] - b[n] * before[i]);
      squares += next * next;
      moment += next * next * x[i];
    }
    const [length, centre] = [Math.sqrt(squares), moment / squares];
    for (let i = 0; i < x.length; i++) before[i] /= length;
    [before, current] = [current, before];
    const atEnds = sum([0, x.length - 1].map((i) => current[i] ** 2 * Math.abs(x[i])));
    if (!(atEnds < 1e-14 * (length + Math.abs(centre)))) break;
    a.push(centre);
    b.push(length);
  }
  // Exact symmetry makes rules of different sizes share their centre.
  const symmetric = a.length > 2 && a.every((centre, n) => Math.abs(centre) <= 1e-9 * b[n]);
  return new Polynomials('generated', symmetric ? a.fill(0) : a, b);
}
