import { derivativeVariables, initialPoint, type Model } from './model.js';
import type { Role, Variables, View } from './variables/variable.js';

function inView(role: Role, view: View): boolean {
  return (
    view === 'all' || view === role || (view === 'uncertain' && (role === 'aleatory' || role === 'epistemic'))
  );
}

/** The positions of the active variables: by the deck's `active` keyword, or else by the method's `view`. */
export function activePositions(variables: Variables, view: View): number[] {
  return variables.list.flatMap(({ role }, i) => (inView(role, variables.view ?? view) ? [i] : []));
}

/** The variables at the given positions, with the correlations among them. */
export function selectVariables({ list, correlation }: Variables, positions: readonly number[]): Variables {
  const kept =
    correlation && positions.flatMap((i) => positions.map((j) => correlation[i * list.length + j]));
  const correlated = kept?.some((value, k) => value !== 0 && k % (positions.length + 1) !== 0);
  return {
    list: positions.map((i) => list[i]),
    correlation: kept && correlated ? Float64Array.from(kept) : undefined,
  };
}

/** Points over all the variables, from points over some: the rest are at their initial values. */
export function embed(
  variables: Variables,
  positions: readonly number[],
  points: Float64Array,
): Float64Array {
  const width = variables.list.length;
  if (positions.length === width && positions.every((position, i) => position === i)) return points;
  const count = points.length / positions.length;
  const initial = initialPoint(variables);
  const whole = new Float64Array(count * width);
  for (let row = 0; row < count; row++) {
    whole.set(initial, row * width);
    for (let i = 0; i < positions.length; i++)
      whole[row * width + positions[i]] = points[row * positions.length + i];
  }
  return whole;
}

/** The model as a function of some of its variables, the rest being held at their initial values. */
export function restrict(model: Model, positions: readonly number[]): Model {
  const variables = selectVariables(model.variables, positions);
  const continuous = derivativeVariables(variables, {}).map((i) => positions[i]);
  return {
    variables,
    responses: model.responses,
    concurrency: model.concurrency,
    cost: model.cost,
    evaluate: (points, request = {}) =>
      model.evaluate(embed(model.variables, positions, points), {
        ...request,
        withRespectTo: request.withRespectTo?.map((i) => positions[i]) ?? continuous,
      }),
  };
}
