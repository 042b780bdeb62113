// Numbers as C, Fortran and Microsoft run-time libraries print them.

const SPECIAL = [
  String.raw`1\.#(?:INF|IND|[QS]NAN)\d*`,
  String.raw`(?:[Ii]nf(?:inity)?|INF(?:INITY)?|[Nn][Aa][Nn][QS]?(?:\(\w*\))?)(?![A-Za-z])`,
];
// Fortran drops the E when the exponent has three digits.
const FINITE = String.raw`(?:\d*\.\d+[-+]\d{3}(?![.eEdD])|(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdDqQ][-+−]?\d+)?)(?!\.?\d)`;

/** The source of a regular expression, with no capturing group. */
export const NUMBER = `[-+−]?(?:${SPECIAL.join('|')}|${FINITE})`;

const WHOLE_NUMBER = new RegExp(`^${NUMBER}$`, 'i');

export function readNumber(word: string): number | undefined {
  if (!WHOLE_NUMBER.test(word)) return undefined;
  const plain = Number(word);
  if (!Number.isNaN(plain)) return plain;
  const text = word.replaceAll('−', '-');
  if (/nan|ind/i.test(text)) return NaN;
  if (/inf/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  return Number(text.replace(/[dq]|(?<=\d)(?=[-+])/i, 'e'));
}
