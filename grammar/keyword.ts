// The vocabulary in which the keyword tree is declared. A declaration carries its option type, so that
// `Options<typeof keyword>` is exactly what an engine receives for it.

export type ValueType = 'integer' | 'real' | 'string';

/** Limits on each number given to a keyword. `above` and `below` exclude the limit itself. */
export interface Limits {
  readonly min?: number;
  readonly max?: number;
  readonly above?: number;
  readonly below?: number;
}

export interface KeywordSpec {
  readonly help: string;
  readonly aliases: readonly string[];
  readonly value?: { readonly type: ValueType; readonly list: boolean; readonly limits: Limits };
  readonly children?: Children;
  /** Children that exclude one another. */
  readonly alternatives?: Children;
  /** A set of alternatives with no keyword of its own: its name is only the name of the option. */
  readonly anonymous?: boolean;
  readonly required?: boolean;
  /** The default value, or the name of the default alternative. */
  readonly fallback?: unknown;
  /** Why the keyword is accepted and has no effect. */
  readonly ignored?: string;
  /** Why the keyword is refused, and what to write instead. */
  readonly unsupported?: string;
  /** Children that neighbouring keywords also have must come before the next of those keywords. */
  readonly sealed?: boolean;
}

export type Children = Readonly<Record<string, Keyword<unknown>>>;

/** The option type of a keyword, or of a record of keywords. */
export type Options<K> = K extends Keyword<infer T> ? NonNullable<T> : K extends Children ? Fields<K> : never;

type Fields<C extends Children> = { readonly [Name in keyof C]: C[Name]['type'] };

type Tagged<Name, T> = { readonly kind: Name } & ([T] extends [boolean]
  ? unknown
  : T extends number | string | readonly unknown[]
    ? { readonly value: T }
    : T);

/** The name of the alternative if all are bare flags; otherwise a union tagged by `kind`. */
type Chosen<A extends Children> = A[keyof A]['type'] extends boolean
  ? Supported<A> & string
  : { [Name in keyof A]: Tagged<Name, NonNullable<A[Name]['type']>> }[Supported<A>];

/** The names of the keywords that can reach an engine. */
export type Supported<C extends Children> = {
  [Name in keyof C]: C[Name] extends Keyword<never> ? never : Name;
}[keyof C];

export class Keyword<out T> {
  declare readonly type: T;

  constructor(readonly spec: KeywordSpec) {}

  alias(...aliases: string[]): Keyword<T> {
    return new Keyword({ ...this.spec, aliases });
  }

  required(): Keyword<NonNullable<T>> {
    return new Keyword({ ...this.spec, required: true });
  }

  /** Sets the default value or, for a set of alternatives, the name of the default one. */
  default(fallback: number | string | readonly number[]): Keyword<NonNullable<T>> {
    return new Keyword({ ...this.spec, fallback });
  }

  /** Adds children to a keyword that takes a value; the value becomes the option's `value`. */
  with<C extends Children>(
    children: C,
  ): Keyword<({ readonly value: NonNullable<T> } & Fields<C>) | undefined> {
    return new Keyword({ ...this.spec, children });
  }

  /** For a keyword that cannot matter in uqx: it is accepted, and the user gets `reason` as a note. */
  ignored(reason: string): Keyword<T> {
    return new Keyword({ ...this.spec, ignored: reason });
  }

  sealed(): Keyword<T> {
    return new Keyword({ ...this.spec, sealed: true });
  }
}

function valued<T>(
  type: ValueType,
  list: boolean,
): (help: string, limits?: Limits) => Keyword<T | undefined> {
  return (help, limits = {}) => new Keyword({ help, aliases: [], value: { type, list, limits } });
}

export const integer = valued<number>('integer', false);
export const integers = valued<readonly number[]>('integer', true);
export const real = valued<number>('real', false);
export const reals = valued<readonly number[]>('real', true);
export const string = valued<string>('string', false);
export const strings = valued<readonly string[]>('string', true);

export function flag(help: string): Keyword<boolean> {
  return new Keyword({ help, aliases: [] });
}

/** A keyword with children and no value. */
export function group<C extends Children>(help: string, children: C): Keyword<Fields<C> | undefined> {
  return new Keyword({ help, aliases: [], children });
}

/** A keyword followed by exactly one of its alternatives, as in `sample_type lhs`. */
export function choice<A extends Children>(help: string, alternatives: A): Keyword<Chosen<A> | undefined> {
  return new Keyword({ help, aliases: [], alternatives });
}

/** Keywords that exclude one another and need no keyword before them, as `fork` and `direct` do. */
export function oneOf<A extends Children>(alternatives: A): Keyword<Chosen<A> | undefined> {
  return new Keyword({ help: '', aliases: [], alternatives, anonymous: true });
}

/**
 * A Dakota keyword that would change the result and is not implemented. It is an error that gives
 * `reason`; its values and children need not be declared, and it never reaches an engine.
 */
export function unsupported(reason: string): Keyword<never> {
  return new Keyword({ help: reason, aliases: [], unsupported: reason });
}
