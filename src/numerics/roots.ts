/**
 * A root of `f` between two points where its signs differ, to full precision unless an absolute
 * `tolerance` is given. Chandrupatla (1997): inverse quadratic interpolation where it is safe, else bisection.
 */
export function findRoot(f: (x: number) => number, lower: number, upper: number, tolerance = 0): number {
  let [a, b, c] = [lower, upper, upper];
  let [fa, fb] = [f(a), f(b)];
  let fc: number;
  if (fa === 0 || fb === 0) return fa === 0 ? a : b;
  let t = 0.5;
  for (;;) {
    const x = a + t * (b - a);
    const fx = f(x);
    if (Math.sign(fx) === Math.sign(fa)) [c, fc] = [a, fa];
    else [c, fc, b, fb] = [b, fb, a, fa];
    [a, fa] = [x, fx];
    const best = Math.abs(fa) < Math.abs(fb) ? a : b;
    const least = (2 * Number.EPSILON * Math.abs(best) + tolerance + Number.MIN_VALUE) / Math.abs(b - a);
    if (fx === 0 || !(least < 0.5)) return best;
    const xi = (a - b) / (c - b);
    const phi = (fa - fb) / (fc - fb);
    const safe = phi * phi < xi && (1 - phi) ** 2 < 1 - xi;
    t = safe
      ? (fa / (fb - fa)) * (fc / (fb - fc)) + ((c - a) / (b - a)) * (fa / (fc - fa)) * (fb / (fc - fb))
      : 0.5;
    t = Math.min(1 - least, Math.max(least, t));
  }
}

/** The least integer from `low` to `high` that passes a test which all greater ones pass too, or else `high`. */
export function leastInteger(low: number, high: number, passes: (k: number) => boolean): number {
  while (low < high) {
    const middle = low + Math.floor((high - low) / 2);
    if (passes(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
