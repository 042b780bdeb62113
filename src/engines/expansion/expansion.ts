// What every way of building an expansion is given, and what it gives.
import type { Model } from '../../models/model.js';
import type { Series } from '../../numerics/polynomials/series.js';
import { extent } from '../../numerics/vector.js';
import type { ExpansionError, RefinementStep } from '../../results/methods/expansion.js';
import { counted, rounded } from '../../text.js';
import type { SampleType } from '../draw-sample.js';
import type { Run, Setup } from '../engine.js';
import type { GermSpace } from './germ-space.js';
import type { Refinement } from './refinement.js';

export interface Context {
  readonly setup: Setup;
  /** The model over the variables of the expansion. */
  readonly model: Model;
  readonly space: GermSpace;
  readonly sampleType: SampleType;
  readonly refinement?: Refinement;
}

export interface Expansion {
  /** One output for each response, in the germs of the plan's space. */
  readonly series: Series;
  /** How it was built, in a few words. */
  readonly construction: string;
  /** How many points it rests on. */
  readonly points: number;
  /** One for each response, where the construction has a better measure than the size of the finest terms. */
  readonly errors?: readonly ExpansionError[];
  readonly history?: readonly RefinementStep[];
  readonly converged?: boolean;
}

/** A checked design. */
export interface Construction {
  /** Known unless the expansion is refined. */
  readonly runs?: number;
  build(run: Run): Promise<Expansion>;
}

/** The most points of a grid, and terms of a basis. */
export function mostEntries(dimension: number): number {
  return Math.min(1e6, Math.floor(5e7 / dimension));
}

/** Refuses a grid or basis that is too large to hold.  */
export function requireSize(
  { setup }: Pick<Context, 'setup'>,
  owner: object,
  [what, noun]: readonly [string, string],
  size: number,
  most: number,
  remedy: string,
): void {
  if (size <= most) return;
  const shown = size < 1e15 ? size : rounded(Math.min(size, 1e308), 3);
  const cause = `${what} ${counted(shown, noun)}; the limit is ${counted(most, noun)}`;
  throw setup.check.error(owner, undefined, cause, remedy);
}

/** The `dimension_preference` of each variable, as a fraction of the largest. */
export function readPreference(
  { setup, space }: Context,
  owner: { readonly dimension_preference?: readonly number[] },
): number[] {
  const given = owner.dimension_preference ?? space.germs.map(() => 1);
  const [, most] = extent(given);
  if (given.length === space.dimension && most > 0) return given.map((value) => value / most);
  throw setup.check.error(
    owner,
    'dimension_preference',
    given.length === space.dimension
      ? "every 'dimension_preference' is zero"
      : `'dimension_preference' has ${counted(given.length, 'value')} for ${counted(space.dimension, 'active variable')}`,
    'Give one for each active variable, and make at least one of them positive.',
  );
}

/** An order scaled by a preference, rounded down. */
export function scaledOrder(order: number, preference: number): number {
  return Math.floor(order * preference + 1e-9);
}
