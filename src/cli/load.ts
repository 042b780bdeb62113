import { readFileSync } from 'node:fs';
import { readDeck, type Deck } from '../deck/deck.js';
import { formatDiagnostic } from '../deck/diagnostic.js';
import { readText } from '../storage/files.js';
import type { Settings } from '../study/settings.js';
import { Study } from '../study/study.js';
import { decodeText } from '../text.js';
import type { Messages } from './console.js';

const MOST_DECK_MEGABYTES = 32;

/** Reads a deck from a file, or from standard input if the name is `-`. */
export function readDeckFile(name: string): Deck {
  if (name === '-') return readDeck({ name: 'stdin', text: decodeText(readFileSync(0)) });
  return readDeck({ name, text: readText(name, `the deck ${name}`, MOST_DECK_MEGABYTES) });
}

/** Checks a deck in full, and shows its warnings and notes. */
export async function loadStudy(deck: Deck, settings: Settings, messages: Messages): Promise<Study> {
  const onWarning = (message: string): void => messages.warn(message);
  const study = await Study.load(deck, {
    onWarning,
    onNote: (message) => messages.note(message),
    ...settings,
  });
  for (const diagnostic of deck.complaints.diagnostics) {
    if (diagnostic.severity !== 'note' || !messages.quiet) messages.say(formatDiagnostic(diagnostic));
  }
  return study;
}
