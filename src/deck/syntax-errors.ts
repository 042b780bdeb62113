import type { Leftover } from '../../grammar/parser.js';
import type { Complaints } from './complaints.js';

function describeStray(text: string): [cause: string, remedy: string] {
  const shown = text.length > 40 ? `${text.slice(0, 40)}...` : text;
  const odd = /[^ -~]/u.exec(text)?.[0].codePointAt(0);
  if (odd !== undefined) {
    const code = odd.toString(16).toUpperCase().padStart(4, '0');
    return [
      `'${shown}' holds the character U+${code}, which is allowed only in strings and comments`,
      'Type it again in plain ASCII.',
    ];
  }
  if (/^[-+.]?\d/.test(text))
    return [
      `'${shown}' is not a number`,
      'Write numbers as 12, -0.5 or 1.5e-3, with spaces between them and no units.',
    ];
  if (/^(\/\/|[%!;])/.test(text))
    return [
      `unexpected '${shown}'`,
      "Comments start with '#', and values are separated by spaces or commas.",
    ];
  if (text.includes('{'))
    return [
      `unexpected '${shown}'`,
      "If the deck is a template, fill it in first, for instance with 'uqx fill'.",
    ];
  return [`unexpected '${shown}'`, 'Put file names and other text in quotes.'];
}

export function reportLeftover({ kind, span }: Leftover, complaints: Complaints): void {
  const text = complaints.source.text.slice(span.start, span.end);
  const messages: Record<Leftover['kind'], [cause: string, remedy: string]> = {
    'open quote': [
      `this ${text[0]} is never closed`,
      'End the string with the same straight quote that starts it.',
    ],
    operator: [
      `unexpected '${text}'`,
      'Write repeats as COUNT*VALUE, and sequences as FIRST:LAST or FIRST:STEP:LAST.',
    ],
    value: [
      'this value has no keyword before it',
      "Start with a block such as 'method', and start comments with '#'.",
    ],
    stray: describeStray(text),
  };
  complaints.report('error', span, ...messages[kind]);
}
