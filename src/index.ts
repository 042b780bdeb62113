// The programming interface: parse a deck, run it, get the results.
import { readDeck, type Blocks } from './deck/deck.js';
import type { Diagnostic } from './deck/diagnostic.js';
import type { Results } from './results/results.js';
import type { Settings } from './study/settings.js';
import { Study } from './study/study.js';
import { normaliseText } from './text.js';

export { DeckError, formatDiagnostic, type Diagnostic } from './deck/diagnostic.js';
export { InputError, Interrupted, MethodError, SimulationError, StorageError, UqxError } from './errors.js';
export { toJson } from './report/json.js';
export type * from './results/findings.js';
export type * from './results/results.js';
export type { Settings };

export interface ParsedDeck {
  /** The file name that messages show. Drivers and modules are looked for beside it. */
  readonly name: string;
  readonly text: string;
  /** The options of each block, by keyword, with their defaults filled in. */
  readonly blocks: Blocks;
  /** Warnings and notes. */
  readonly diagnostics: readonly Diagnostic[];
}

/** Reads a deck's keywords and values. Throws a `DeckError` that lists all that is wrong with them. */
export function parseDeck(text: string, name = 'study.in'): ParsedDeck {
  const source = { name, text: normaliseText(text) };
  const { blocks, complaints } = readDeck(source);
  complaints.throwIfErrors();
  return { ...source, blocks, diagnostics: complaints.diagnostics };
}

/** Checks a deck in full, then runs it. Rejects with a `UqxError` for anything that the caller can mend. */
export async function runStudy(deck: ParsedDeck | string, settings: Settings = {}): Promise<Results> {
  const source = typeof deck === 'string' ? { name: 'study.in', text: normaliseText(deck) } : deck;
  const study = await Study.load(readDeck(source), settings);
  return study.run();
}
