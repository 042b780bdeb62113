import { InputError, messageOf } from '../../errors.js';
import { readNumber } from '../../read-number.js';
import { excerpt } from '../excerpt.js';

type Entry = readonly [name: string, value: number | string];

function fromJson(text: string): Entry[] {
  let parsed: { variables?: { label: string; value: number | string }[]; eval_id?: string };
  try {
    parsed = JSON.parse(text);
  } catch (error) {
    throw new InputError(`it is not valid JSON: ${messageOf(error)}`);
  }
  if (Array.isArray(parsed)) throw new InputError('it holds a batch of evaluations');
  if (!Array.isArray(parsed.variables)) throw new InputError('it has no "variables" array');
  const entries = parsed.variables.map(({ label, value }): Entry => [label, value]);
  return parsed.eval_id === undefined ? entries : [...entries, ['eval_id', parsed.eval_id]];
}

/** No writer pads a number with zeros, so `007` is a string. */
function valueOf(text: string): number | string {
  return /^0\d+$/.test(text) ? text : (readNumber(text) ?? text);
}

function entryOf(line: string): Entry {
  const [, tag, value] =
    /^\{\s*(\S.*?)\s=\s*(.*)\}$/.exec(line) ?? /^\{\s*([^\s=]+)=(.*)\}$/.exec(line) ?? [];
  if (tag !== undefined) {
    const text = value.trim();
    return [tag.trim(), readNumber(text) ?? text.replace(/^(["'])(.*)\1$/, '$2')];
  }
  const gap = line.search(/\s\S+$/);
  const text = line.slice(0, Math.max(gap, 0)).trim();
  return [line.slice(gap + 1), valueOf(text)];
}

/** The variables of a parameters file in any of the three formats, and its `eval_id`. */
export function readParameters(text: string): Map<string, number | string> {
  if (/^\s*(?:\[|\{\s*")/.test(text)) return new Map(fromJson(text));
  const lines = text
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
  const entries = lines.map(entryOf);
  const opens = ([tag]: Entry): boolean => tag === 'variables' || tag === 'DAKOTA_VARS';
  if (entries.length === 0 || !opens(entries[0]) || typeof entries[0][1] !== 'number') {
    throw new InputError(
      `it should begin with the number of variables, not with '${excerpt(lines[0] ?? '')}'`,
    );
  }
  const count = entries[0][1];
  const rest = entries.slice(count + 1);
  if (entries.length <= count) throw new InputError(`it ends before all ${count} variables`);
  if (rest.some(opens)) throw new InputError('it holds a batch of evaluations');
  const id = rest.find(([tag]) => tag === 'eval_id' || tag === 'DAKOTA_EVAL_ID');
  return new Map([...(id ? [['eval_id', id[1]] as const] : []), ...entries.slice(1, count + 1)]);
}
