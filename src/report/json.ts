import type { Results } from '../results/results.js';

/** Results as JSON text. NaN and the infinities become null, and a list of numbers takes one line. */
export function toJson(results: Results): string {
  const text = JSON.stringify(results, undefined, 2);
  // A string holds no raw line end, so this matches only real lists.
  return `${text.replace(/\[\n[^[\]{}"]*\]/g, (list) => list.replace(/\s+/g, '').replaceAll(',', ', '))}\n`;
}
