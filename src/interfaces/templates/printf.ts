// C's printf for one value. Simulators with fixed columns need its exact widths and two-digit exponents.
import { InputError } from '../../errors.js';
import { exponential } from '../files/numbers.js';

const CONVERSION = /%([-+ 0#]*)(\d{0,3})(?:\.(\d{0,2}))?l?([dieEfFgGs%])/g;

function fixed(size: number, decimals: number): string {
  if (size >= 1e21) return `${BigInt(size)}${decimals > 0 ? '.' : ''}${'0'.repeat(decimals)}`;
  return size.toFixed(decimals);
}

function general(size: number, digits: number, keepZeros: boolean): string {
  const scientific = exponential(size, digits - 1);
  const power = Number(scientific.split('e')[1]);
  const text = power < -4 || power >= digits ? scientific : size.toFixed(Math.min(100, digits - 1 - power));
  return keepZeros || !text.includes('.') ? text : text.replace(/\.?0*(?=e|$)/, '');
}

function digitsOf(size: number, type: string, precision: number, keepPoint: boolean): string {
  if (type === 'd' || type === 'i') return fixed(Math.trunc(size), 0);
  let text = general(size, Math.max(precision, 1), keepPoint);
  if (type === 'e') text = exponential(size, precision);
  if (type === 'f') text = fixed(size, precision);
  return keepPoint && !text.includes('.') ? text.replace(/(?=e|$)/, '.') : text;
}

function convert(
  value: number | string,
  flags: string,
  width: number,
  precision: string | undefined,
  type: string,
): string {
  let text = String(value);
  if (type !== 's') {
    if (typeof value === 'string')
      throw new InputError(`"${value}" is a string, which %${type} cannot format`);
    if (!Number.isFinite(value)) throw new InputError(`the value is ${value}`);
    const sign = value < 0 ? '-' : (['+', ' '].find((flag) => flags.includes(flag)) ?? '');
    const digits = digitsOf(Math.abs(value), type.toLowerCase(), Number(precision ?? 6), flags.includes('#'));
    const zeros = flags.includes('0') && !flags.includes('-') ? width - sign.length : 0;
    text = sign + (/[EG]/.test(type) ? digits.toUpperCase() : digits).padStart(zeros, '0');
  }
  return flags.includes('-') ? text.padEnd(width) : text.padStart(width);
}

export function printf(format: string, value: number | string): string {
  let conversions = 0;
  const text = format.replace(
    CONVERSION,
    (_, flags: string, width: string, precision: string | undefined, type: string) => {
      if (type === '%') return '%';
      conversions++;
      return convert(value, flags, Number(width), precision, type);
    },
  );
  if (conversions !== 1) throw new InputError(`'${format}' is not a format for one value, as '%12.5e' is`);
  return text;
}

/** Less than this, a computed value is taken for the round-off of a zero, as sin(pi) is. */
const ROUND_OFF = 1e-14;

/** As `printf`, but refuses to write a zero for a value, or to shift the columns that follow a field. */
export function printField(format: string, value: number, computed: boolean): string {
  const text = printf(format, value);
  const zero = printf(format, 0);
  const [, , width, , type] = [...format.matchAll(CONVERSION)].find((match) => match[4] !== '%') ?? [];
  if (Math.abs(value) > (computed ? ROUND_OFF : 0) && printf(format, Math.abs(value)) === zero)
    throw new InputError(
      `${value} would be written as ${zero.trim()} by '${format}'. Give it more decimals, or use 'e'`,
    );
  // A width that cannot even hold a zero, as in %1.3f, marks no column.
  const columns =
    Number(width) > 1 && zero.length === format.replace(CONVERSION, ' '.repeat(Number(width))).length;
  if (columns && text.length > zero.length && type !== 's')
    throw new InputError(
      `${text.trim()} overflows the ${width} characters of '${format}'. Widen the field, or give no width`,
    );
  return text;
}
