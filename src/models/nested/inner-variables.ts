import type { Variable, Variables } from '../variables/variable.js';
import { insert } from '../variables/insertion.js';
import type { Link } from './variable-mapping.js';

/** An inner variable that holds an outer one's value. */
function holding(own: Variable, outer: Variable, value: number, adopted = false): Variable {
  if (adopted && own.role !== 'aleatory') return { ...outer, initial: value, initialGiven: true };
  const initial = outer.labels && own.labels ? own.labels.indexOf(outer.labels[value]) : value;
  return { ...own, descriptor: adopted ? outer.descriptor : own.descriptor, initial, initialGiven: true };
}

/** The inner variables at an outer point. Throws an InputError if that gives one of them invalid parameters. */
export function innerVariables(
  { outer, inner }: { readonly outer: Variables; readonly inner: Variables },
  links: readonly Link[],
  point: ArrayLike<number>,
): Variables {
  const list = [...inner.list];
  // All the parameters of a variable change at once: one at a time, its bounds might cross.
  const insertions = new Map<number, Record<string, number>>();
  for (const { outer: from, inner: to, parameter, adopted } of links) {
    if (parameter) insertions.set(to, { ...insertions.get(to), [parameter]: point[from] });
    else list[to] = holding(list[to], outer.list[from], point[from], adopted);
  }
  for (const [position, values] of insertions) list[position] = insert(list[position], values);
  return { ...inner, list };
}
