// A field is better seen along its length than one value at a time.
import type { Interval, ResponseFindings } from '../../results/findings.js';
import type { Block, Mark } from '../blocks.js';
import { plot } from './parts.js';

/** Fewer numbered responses than this are as likely to be separate quantities. */
const LEAST_VALUES = 25;

export interface Field {
  readonly name: string;
  readonly values: ResponseFindings[];
}

/** The long runs of responses that are named NAME_1, NAME_2 and so on. */
export function fieldsOf(responses: readonly ResponseFindings[]): Field[] {
  const runs: Field[] = [];
  for (const response of responses) {
    const { descriptor } = response;
    const open = runs.at(-1);
    if (open && descriptor === `${open.name}_${open.values.length + 1}`) open.values.push(response);
    else if (descriptor.endsWith('_1')) runs.push({ name: descriptor.slice(0, -2), values: [response] });
  }
  return runs.filter(({ values }) => values.length >= LEAST_VALUES);
}

export function fieldPlot({ name, values }: Field): Block[] {
  const x = values.map((_, i) => i + 1);
  const marks: Mark[] = [];
  if (values.some(({ interval }) => interval))
    marks.push({
      kind: 'band',
      label: 'extremes',
      x,
      y: values.map(({ interval }) => interval ?? [NaN, NaN]),
    });
  if (values.some(({ mean }) => mean !== undefined)) {
    const label = 'mean, with one standard deviation';
    const spread = values.map(({ mean = NaN, std_dev = NaN }): Interval => [mean - std_dev, mean + std_dev]);
    marks.push(
      { kind: 'band', label, x, y: spread },
      { kind: 'line', label, x, y: values.map(({ mean = NaN }) => mean) },
    );
  }
  return marks.length > 0 ? [plot(`${name}, along its length`, 'position', name, marks)] : [];
}
