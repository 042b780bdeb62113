// A sample that another program drew serves as well as uqx's own, if it follows the deck's distributions.
import { InputError } from '../../errors.js';
import type { Variables } from '../../models/variables/variable.js';
import { columnOf } from '../../numerics/vector.js';

/** The chance that a sound sample is refused. */
const SIGNIFICANCE = 1e-4;
/** Tables lose digits on their way. */
const ROUNDING = 1e-5;

/** The columns of the `drawn` variables, from points over `all`. Each must pass Massart's (1990) bound on its CDF. */
export function foreignColumns(points: Float64Array, all: Variables, drawn: Variables): Float64Array[] {
  return drawn.list.map(({ descriptor, distribution }) => {
    const column = columnOf(
      points,
      all.list.length,
      all.list.findIndex((one) => one.descriptor === descriptor),
    );
    const count = column.length;
    const allowed = Math.sqrt(Math.log((2 * drawn.list.length) / SIGNIFICANCE) / (2 * count));
    const fits = (x: number, rank: number): boolean => {
      const slack = ROUNDING * Math.abs(x) + Number.MIN_VALUE;
      return (
        distribution !== undefined &&
        x + slack >= distribution.lower &&
        x - slack <= distribution.upper &&
        (rank + 1) / count - distribution.cdf(x + slack) <= allowed &&
        distribution.cdf(x - slack) - rank / count <= allowed
      );
    };
    if (column.toSorted().every(fits)) return column;
    throw new InputError(
      `the table is not this method's design, and its values of '${descriptor}' are no sample of the distribution in the deck. ` +
        'Use the deck that the points were made with.',
    );
  });
}
