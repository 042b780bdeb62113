// Samples of a model's variables. As in Dakota's sampling, given correlations act on the ranks.
import { MethodError } from '../errors.js';
import type { Variables } from '../models/variables/variable.js';
import { applyCopula, randomDesign, rowsOf, type Design } from '../numerics/designs/design.js';
import { pairedHypercube } from '../numerics/designs/latin-hypercube.js';
import { cholesky } from '../numerics/matrix.js';
import type { Random } from '../numerics/random.js';

export type SampleType = 'lhs' | 'random';

/** The Cholesky factor of the correlation of the variables' normal scores, if they are correlated. */
export function scoreFactor({ list, correlation }: Variables): Float64Array | undefined {
  if (!correlation) return undefined;
  const factor = cholesky(correlation, list.length);
  if (!factor)
    throw new MethodError('the correlation matrix of the sampled variables is not positive definite');
  return factor;
}

/** A design in the unit cube, with the correlation whose `scoreFactor` is given. */
export function drawDesign(
  type: SampleType,
  count: number,
  dimension: number,
  random: Random,
  factor?: Float64Array,
): Design {
  if (type === 'lhs') return pairedHypercube(count, dimension, random, factor);
  const design = randomDesign(count, dimension, random);
  return factor ? applyCopula(design, factor) : design;
}

/** Turns columns of probabilities into values of the variables, in place. */
export function applyQuantiles({ list }: Variables, columns: Float64Array[]): Float64Array[] {
  list.forEach(({ descriptor, distribution }, j) => {
    if (!distribution) throw new MethodError(`'${descriptor}' cannot be sampled without both its bounds`);
    const column = columns[j];
    for (let i = 0; i < column.length; i++) column[i] = distribution.quantile(column[i]);
  });
  return columns;
}

/** A flat batch of `count` points. It depends on the name of the stream alone: pass a new one for new points. */
export function drawSample(
  variables: Variables,
  count: number,
  type: SampleType,
  random: Random,
): Float64Array {
  const { columns } = drawDesign(
    type,
    count,
    variables.list.length,
    random.stream(type),
    scoreFactor(variables),
  );
  return rowsOf(applyQuantiles(variables, columns));
}
