/** Beyond this, or below its inverse, a sum of squares leaves the range of a double. */
const LIMIT = 1e150;

/** Gives a function that takes rows of values, and warns once of a response that is too large or small to square. */
export function magnitudeWatch(
  descriptors: readonly string[],
  warn: (message: string) => void,
): (values: Float64Array) => void {
  const greatest = new Float64Array(descriptors.length);
  let warned = false;
  return (values) => {
    if (warned) return;
    let grew = false;
    for (let i = 0, k = 0; i < values.length; i++, k = k + 1 < greatest.length ? k + 1 : 0) {
      const size = Math.abs(values[i]);
      if (!(size > greatest[k] && size < Infinity)) continue;
      greatest[k] = size;
      grew = true;
    }
    if (!grew) return;
    const k = greatest.findIndex((size) => size > LIMIT);
    // The far tail of a field may well be that small, so it takes all the responses.
    const tiny = greatest.every((size) => size < 1 / LIMIT);
    warned = k >= 0 || tiny;
    if (k >= 0)
      warn(
        `'${descriptors[k]}' reaches ${greatest[k].toExponential(0)}, whose square overflows, so most methods go wrong. If that run diverged, let the driver fail or give NaN; otherwise change the units.`,
      );
    else if (tiny)
      warn(
        `the responses are below ${1 / LIMIT}, where squares underflow, so most methods go wrong. Change the units, or take logarithms.`,
      );
  };
}
