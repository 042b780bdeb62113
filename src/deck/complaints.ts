import { Refusal, type Checker } from '../../grammar/checker.js';
import type { Span } from '../../grammar/parser.js';
import { DeckError, placeOf, type Diagnostic, type Source } from './diagnostic.js';

/** Where an options object came from, and each of its keywords. */
interface Origin {
  readonly span?: Span;
  readonly keywords: ReadonlyMap<PropertyKey, Span>;
}

/** A file with more errors than this is not a deck, or has one fault that causes the rest. */
const MOST_ERRORS = 50;

/** Collects what is wrong with a deck, at every stage of checking. */
export class Complaints implements Checker {
  /** Errors recorded so far, repeats included. */
  errorCount = 0;
  /** Under `--check`, files need not exist yet. */
  forgiveMissing = false;
  private found = new Map<string, Diagnostic>();
  private readonly origins = new WeakMap<object, Origin>();

  constructor(readonly source: Source) {}

  /** In the order of the deck. */
  get diagnostics(): Diagnostic[] {
    const line = ({ place }: Diagnostic): number => place?.line ?? Number.MAX_SAFE_INTEGER;
    return [...this.found.values()].sort(
      (a, b) => line(a) - line(b) || (a.place?.column ?? 0) - (b.place?.column ?? 0),
    );
  }

  report(severity: Diagnostic['severity'], span: Span | undefined, cause: string, remedy?: string): void {
    if (severity === 'error') this.errorCount++;
    const key = `${span?.start} ${cause}`;
    if (this.found.has(key)) return;
    this.found.set(key, {
      severity,
      file: this.source.name,
      place: span && placeOf(this.source, span),
      cause,
      remedy,
    });
    if (this.errorCount >= MOST_ERRORS) throw new DeckError(this.diagnostics);
  }

  textOf({ start, end }: Span): string {
    return this.source.text.slice(start, end);
  }

  throwIfErrors(): void {
    if (this.errorCount > 0) throw new DeckError(this.diagnostics);
  }

  /** The result of one step of checking, or undefined if it was refused, so that the other steps can go on. */
  attempt<T>(step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      if (error instanceof Refusal) return undefined;
      throw error;
    }
  }

  /** Takes a step whose complaints will be made again, and forgets them. */
  quietly(step: () => unknown): void {
    const [found, errorCount] = [new Map(this.found), this.errorCount];
    this.attempt(step);
    [this.found, this.errorCount] = [found, errorCount];
  }

  register(options: object, origin: Origin): void {
    this.origins.set(options, origin);
  }

  error<T extends object>(owner: T, keyword: keyof T | undefined, cause: string, remedy?: string): Refusal {
    this.report('error', this.spanOf(owner, keyword), cause, remedy);
    return new Refusal(cause);
  }

  missing<T extends object>(owner: T, keyword: keyof T | undefined, cause: string, remedy?: string): Refusal {
    this.report(this.forgiveMissing ? 'warning' : 'error', this.spanOf(owner, keyword), cause, remedy);
    return new Refusal(cause);
  }

  warning<T extends object>(owner: T, keyword: keyof T | undefined, cause: string, remedy?: string): void {
    this.report('warning', this.spanOf(owner, keyword), cause, remedy);
  }

  note<T extends object>(owner: T, keyword: keyof T | undefined, cause: string): void {
    this.report('note', this.spanOf(owner, keyword), cause);
  }

  unused<T extends object>(owner: T, keywords: readonly (keyof T)[], reason: string): void {
    for (const keyword of keywords)
      if (this.given(owner, keyword))
        this.note(owner, keyword, `'${String(keyword)}' has no effect: ${reason}`);
  }

  given<T extends object>(owner: T, keyword: keyof T): boolean {
    return this.origins.get(owner)?.keywords.has(keyword) ?? false;
  }

  private spanOf(owner: object, keyword: PropertyKey | undefined): Span | undefined {
    const origin = this.origins.get(owner);
    return (keyword === undefined ? undefined : origin?.keywords.get(keyword)) ?? origin?.span;
  }
}
