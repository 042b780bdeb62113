// The warp under which a response is most nearly a given regression plus normal noise, as Box and Cox (1964) choose
// a power. The candidates are like the logarithm of the distance from zero, or from a point beyond either extreme.
import { leastSquares } from './regression/least-squares.js';
import { argMax, extent, inner, sortedQuantile, sum, variance } from './vector.js';
import { Warp } from './warp.js';

/** How far beyond an extreme the centre may lie, in distances from that extreme to the median. */
const OFFSETS = [0.03, 0.3, 1, 3];
/** A warp must gain this much log likelihood: what its centre and scale would gain by chance, 1 time in 20. One centred on zero has half the freedom. */
const MARGIN = 3;
/** With a scale this far below the least value, the warp is the logarithm. */
const LOGARITHMIC = 1e-6;
/** A share of the spread below which residuals are round-off, and no longer tell one warp from another. */
const ROUND_OFF = 1e-9;
/** Values within this share of the range are one value. */
const TIED = 1e-12;

export const NO_WARP = new Warp(0, Infinity);

function candidates(values: Float64Array, [low, high]: readonly number[]): Warp[] {
  const sorted = values.toSorted();
  const [min, median, max] = [0, 0.5, 1].map((p) => sortedQuantile(sorted, p));
  const sizes = values.map(Math.abs).sort();
  const least = low > 0 ? low : -high;
  return [
    new Warp(0, least > 0 ? LOGARITHMIC * least : sortedQuantile(sizes, 0.1)),
    ...[min, max].flatMap((end) =>
      OFFSETS.map((offset) => new Warp(end + offset * (end - median), offset * Math.abs(end - median))),
    ),
  ].filter(({ scale }) => scale > 0);
}

/**
 * `columns` include the constant. The `current` warp is kept unless another is clearly better. `reach` is the
 * range that the response is known to have, if wider than the values'; no logarithm is tried if it holds zero.
 */
export function chooseWarp(
  all: Float64Array,
  columns: readonly Float64Array[],
  { current = NO_WARP, reach = extent(all) }: { current?: Warp; reach?: readonly number[] } = {},
): Warp {
  // Tied values, as on a plateau, would reward any warp that is steep there, so each counts once.
  const [min, max] = extent(all);
  const rows = [
    ...new Map([...all].map((value, row) => [Math.round((value - min) / (max - min) / TIED), row])).values(),
  ];
  const distinct = (column: Float64Array): Float64Array => Float64Array.from(rows, (row) => column[row]);
  const values = distinct(all);
  const fit = leastSquares(columns.map(distinct));
  const warps = [current, NO_WARP, ...candidates(values, reach)];
  const scores = warps.map((warp, k) => {
    const warped = values.map((value) => warp.apply(value));
    const { residuals } = fit(warped);
    const noise = inner(residuals, residuals) / values.length + ROUND_OFF ** 2 * variance(warped);
    const jacobian = sum(values.map((value) => Math.log(warp.slope(value))));
    // Only the degrees of freedom that the regression leaves are evidence.
    const share = Math.max(0, 1 - columns.length / values.length);
    return (
      share * (jacobian - (values.length / 2) * Math.log(noise)) -
        (k === 0 ? 0 : warp.centre === 0 ? MARGIN / 2 : MARGIN) || -Infinity
    );
  });
  return warps[Math.max(0, argMax(scores))];
}
