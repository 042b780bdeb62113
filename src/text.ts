/** Bytes 0x80 to 0x9f of Windows-1252. Some Node versions decode that label as Latin-1, which lacks the quotes. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** The encoding that a byte-order mark declares or, without one, that the zero bytes of ASCII text give away. */
function wideEncoding(bytes: Uint8Array): 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be' | undefined {
  const [a, b, c, d] = bytes;
  if (c === 0 && d === 0 && (a === 0xff ? b === 0xfe : a !== 0 && b === 0)) return 'utf-32le';
  if (a === 0 && b === 0 && (c === 0xfe || c === 0) && d > 0) return 'utf-32be';
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b > 0)) return 'utf-16be';
  return undefined;
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let text = '';
  for (let i = 0; i + 4 <= bytes.length; i += 4) {
    const code = view.getUint32(i, littleEndian);
    text += String.fromCodePoint(code > 0x10ffff ? 0xfffd : code);
  }
  return text;
}

function decode(bytes: Uint8Array): string {
  const wide = wideEncoding(bytes);
  if (wide?.startsWith('utf-32')) return decodeUtf32(bytes, wide === 'utf-32le');
  if (wide) return new TextDecoder(wide).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return Buffer.from(bytes)
      .toString('latin1')
      .replace(/^ï»¿/, '')
      .replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252[character.charCodeAt(0) - 0x80]);
  }
}

/** Text with no byte-order mark, no DOS end-of-file mark, and `\n` for every kind of line end. */
export function normaliseText(text: string): string {
  const whole = text.replace(/^\ufeff+/, '').replace(/\r\r\n|\r\n?/g, '\n');
  return whole.endsWith('\x1a') ? whole.slice(0, -1) : whole;
}

/** A text file as people save it: UTF-8, UTF-16, UTF-32 or else Windows-1252, with any line ends. */
export function decodeText(bytes: Uint8Array): string {
  return normaliseText(decode(bytes));
}

/** `3 runs`, `1 run`. */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, count > 9999 ? ',' : '')} ${count === 1 ? noun : plural}`;
}

/** Quoted names for a message, the first few of a long list. */
export function listed(names: readonly string[], conjunction = 'and', most = 6): string {
  const items = names.slice(0, most).map((name) => `'${name}'`);
  if (names.length > most) items.push(`${names.length - most} more`);
  return items.length < 2
    ? items.join('')
    : `${items.slice(0, -1).join(', ')} ${conjunction} ${items.at(-1)}`;
}

/** Text that is safe to print: control characters could move a terminal's cursor. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, '\ufffd');
}

/** A number for a message: at most so many significant digits, and no trailing zeros. */
export function rounded(value: number, digits: number): number {
  return Number(value.toPrecision(digits));
}
