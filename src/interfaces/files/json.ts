import { readNumber } from '../../read-number.js';

/** JSON as Python or C++ writes it, which may hold a bare NaN or inf. They come back as strings. */
export function parseLenientJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return JSON.parse(
      text.replace(/"(?:[^"\\]|\\.)*"|(-?(?:nan|inf(?:inity)?))/gi, (all, bare) =>
        bare ? `"${bare}"` : all,
      ),
    );
  }
}

/** A member of a JSON object, if it is one. */
export function memberOf(object: unknown, key: string): unknown {
  return typeof object === 'object' && object && Object.hasOwn(object, key)
    ? Reflect.get(object, key)
    : undefined;
}

/** The numbers in a value or in nested arrays, with null as NaN. Undefined if anything else is there. */
export function numbersIn(value: unknown): number[] | undefined {
  const numbers = [value].flat(2).map((entry) => {
    if (typeof entry === 'string') return readNumber(entry);
    return entry === null ? NaN : entry;
  });
  return numbers.every((entry) => typeof entry === 'number') ? numbers : undefined;
}
