import type { VariablesOptions } from '../../../grammar/blocks/variables.js';
import type { Distribution } from '../../numerics/distributions/distribution.js';

export type Role = 'design' | 'aleatory' | 'epistemic' | 'state';

/** Which variables a method varies. `uncertain` is `aleatory` and `epistemic` together. */
export type View = Role | 'uncertain' | 'all';

/** An interval or single value of an epistemic variable, with its basic probability. */
export interface FocalElement {
  readonly lower: number;
  readonly upper: number;
  readonly probability: number;
}

export interface Variable {
  readonly descriptor: string;
  /** The keyword that declared it, such as `normal_uncertain` or `discrete_design_set`. */
  readonly type: string;
  readonly role: Role;
  /** `real` is a discrete set of real numbers. A string variable's value is an index into `labels`. */
  readonly domain: 'continuous' | 'integer' | 'string' | 'real';
  /** Where a search starts, and the value at which the variable is held while inactive. */
  readonly initial: number;
  /** Whether the deck gave `initial`. If not, it follows the parameters when they change. */
  readonly initialGiven?: boolean;
  /** Infinite where there is no bound. */
  readonly lower: number;
  readonly upper: number;
  /**
   * What sampling draws from: uniform for design and state variables, and a mixture of the focal elements
   * for epistemic ones. Undefined for a design or state variable without both bounds.
   */
  readonly distribution?: Distribution;
  /** The scalar parameters as the deck gave them, by keyword: `means`, `lower_bounds` and so on. */
  readonly parameters: Readonly<Record<string, number>>;
  /** The admissible values of a set or point histogram, ascending. */
  readonly elements?: readonly number[];
  readonly labels?: readonly string[];
  readonly focalElements?: readonly FocalElement[];
}

export interface Variables {
  /** In the order of the parameters file. */
  readonly list: readonly Variable[];
  /** The deck's `active` keyword, which overrides a method's own view. */
  readonly view?: View;
  /** The correlation of every pair in `list`, row by row. Undefined if there is none. */
  readonly correlation?: Float64Array;
  /** The block that declared them, for complaints. */
  readonly block?: VariablesOptions;
}

/** What the parameters of a variable decide. */
export type Support = Pick<
  Variable,
  'initial' | 'lower' | 'upper' | 'distribution' | 'elements' | 'labels' | 'focalElements'
>;
