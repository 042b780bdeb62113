/** Thrown to stop checking a block once its error has been recorded. */
export class Refusal extends Error {}

/**
 * Records complaints about a deck. `owner` is any options object that came from the deck, and `keyword`
 * one of its keywords; together they give the line and column. With no keyword, or one that the deck
 * left out, the complaint points at the owner itself.
 */
export interface Checker {
  /** Checking goes on, so that all errors are shown at once. Throw the result where it cannot. */
  error<T extends object>(owner: T, keyword: keyof T | undefined, cause: string, remedy?: string): Refusal;
  /** A file or program that does not exist yet: an error, but only a warning under `--check`. */
  missing<T extends object>(owner: T, keyword: keyof T | undefined, cause: string, remedy?: string): Refusal;
  warning<T extends object>(owner: T, keyword: keyof T | undefined, cause: string, remedy?: string): void;
  /** Something that is accepted, but not quite as it is written. */
  note<T extends object>(owner: T, keyword: keyof T | undefined, cause: string): void;
  /** Notes that those of `keywords` which the deck itself gave have no effect here, and why. */
  unused<T extends object>(owner: T, keywords: readonly (keyof T)[], reason: string): void;
  /** Whether the deck itself gave the keyword, as against its default. */
  given<T extends object>(owner: T, keyword: keyof T): boolean;
}
