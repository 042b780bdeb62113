import type { RequestedLevel } from '../../models/requested-levels.js';
import { counted } from '../../text.js';
import type { Run } from '../engine.js';
import { levelName } from '../levels.js';

/** One warning for each distinct caveat about the levels of a response, naming the first level that has it. */
export function warnOfLevels(
  run: Run,
  descriptor: string,
  levels: readonly RequestedLevel[],
  caveats: readonly (string | undefined)[],
): void {
  for (const caveat of new Set(caveats)) {
    if (caveat === undefined) continue;
    const [first, ...others] = levels.filter((_, i) => caveats[i] === caveat);
    const more = others.length > 0 ? ` and ${counted(others.length, 'other')}` : '';
    run.warn(`at the ${levelName(first, descriptor)}${more}, ${caveat}.`);
  }
}
