// Studies step through coordinates: a variable's value or, in a set, the position of the element.
import type { Variable } from '../../models/variables/variable.js';
import { counted } from '../../text.js';
import type { Setup } from '../engine.js';

/** A keyword of a study, for complaints about its values. */
export interface Source {
  readonly name: string;
  refuse(cause: string, remedy?: string): Error;
  warn(cause: string): void;
}

export function sourceOf(owner: object, name: string, { check }: Setup): Source {
  const options = owner as Record<string, unknown>;
  return {
    name,
    refuse: (cause, remedy) => check.error(options, name, cause, remedy),
    warn: (cause) => check.warning(options, name, cause),
  };
}

const DOMAINS = ['continuous', 'integer', 'string', 'real'];

/** The positions of the variables in the order in which Dakota goes through them: by domain. */
export function visitingOrder(list: readonly Variable[]): number[] {
  return DOMAINS.flatMap((wanted) => list.flatMap(({ domain }, j) => (domain === wanted ? [j] : [])));
}

export function initialCoordinate({ elements, initial }: Variable): number {
  return elements ? elements.indexOf(initial) : initial;
}

export function valueAt({ elements }: Variable, coordinate: number): number {
  return elements ? elements[coordinate] : coordinate;
}

/** One number for each variable. With `shared`, a single number serves for all. */
export function perVariable(
  source: Source,
  values: readonly number[],
  list: readonly Variable[],
  shared = false,
): readonly number[] {
  if (shared && values.length === 1) return list.map(() => values[0]);
  if (values.length === list.length) return values;
  throw source.refuse(
    `'${source.name}' has ${counted(values.length, 'value')}, for ${counted(list.length, 'active variable')}`,
    `Give one for each${shared ? ', or one for all' : ''}. 'active' in the variables block chooses the variables.`,
  );
}

function isPosition({ elements }: Variable, coordinate: number): boolean {
  return !elements || elements[coordinate] !== undefined;
}

/** Refuses a step that a discrete variable cannot take. */
export function requireWholeStep(source: Source, { domain, descriptor }: Variable, step: number): void {
  if (domain === 'continuous' || Number.isInteger(step)) return;
  throw source.refuse(
    `'${descriptor}' is discrete, and cannot move in steps of ${step}`,
    'Choose the steps so that each is a whole number; in a set, they count elements.',
  );
}

/** Refuses coordinates that a variable cannot have, and warns of any beyond its bounds. */
export function checkCoordinates(source: Source, variable: Variable, coordinates: ArrayLike<number>): void {
  const { descriptor, domain, elements, lower, upper } = variable;
  let beyond: number | undefined;
  for (let i = 0; i < coordinates.length; i++) {
    const x = coordinates[i];
    if (!isPosition(variable, x)) {
      const last = (elements?.length ?? 0) - 1;
      throw source.refuse(
        `'${descriptor}' has no element at position ${x}`,
        `Its positions run from 0 to ${last}.`,
      );
    }
    if (!Number.isFinite(x) || (domain === 'integer' && !Number.isInteger(x))) {
      throw source.refuse(
        `'${descriptor}' cannot take the value ${x}`,
        `It must be ${domain === 'integer' ? 'a whole number' : 'finite'}.`,
      );
    }
    const slack = 1e-12 * Math.abs(x);
    if (!elements && (x < lower - slack || x > upper + slack)) beyond ??= x;
  }
  if (beyond !== undefined)
    source.warn(`the study takes '${descriptor}' to ${beyond}, beyond its bounds ${lower} and ${upper}`);
}

/**
 * The coordinates of points that a deck lists. Dakota reads a set's entries as positions, while its manual
 * says that they are the elements; so they are positions if they all can be, and elements otherwise.
 */
export function listedCoordinates(values: readonly number[], list: readonly Variable[]): readonly number[] {
  const variableAt = (i: number): Variable => list[i % list.length];
  if (values.every((value, i) => isPosition(variableAt(i), value))) return values;
  const found = values.map((value, i) => variableAt(i).elements?.indexOf(value) ?? value);
  return found.every((position, i) => isPosition(variableAt(i), position)) ? found : values;
}
