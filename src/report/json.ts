import type { Results } from '../results/results.js';

/** Large results are written in pieces of about this length, since a string cannot hold them. */
const PIECE_LENGTH = 2 ** 20;

function emit(value: unknown, indent: string, write: (text: string) => void): void {
  if (typeof value !== 'object' || value === null) return write(JSON.stringify(value) ?? 'null');
  const list = Array.isArray(value);
  if (list && value.every((item) => typeof item !== 'string' && (typeof item !== 'object' || item === null)))
    return write(JSON.stringify(value).replaceAll(',', ', '));
  const entries = Object.entries(value).filter(([, item]) => list || item !== undefined);
  if (entries.length === 0) return write('{}');
  entries.forEach(([key, item], i) => {
    write(`${i > 0 ? ',' : list ? '[' : '{'}\n${indent}  ${list ? '' : `${JSON.stringify(key)}: `}`);
    emit(item, `${indent}  `, write);
  });
  write(`\n${indent}${list ? ']' : '}'}`);
}

/** Hands the text of `toJson` to `write`, piece by piece. */
export function writeJson(results: Results, write: (text: string) => void): void {
  let piece = '';
  emit(results, '', (text) => {
    if ((piece += text).length < PIECE_LENGTH) return;
    write(piece);
    piece = '';
  });
  write(`${piece}\n`);
}

/** Results as JSON text. NaN and the infinities become null, and a list of numbers takes one line. */
export function toJson(results: Results): string {
  const pieces: string[] = [];
  writeJson(results, (piece) => pieces.push(piece));
  return pieces.join('');
}
