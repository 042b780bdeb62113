import { pointAt, valuesAt, type Batch, type Signature } from '../simulator.js';
import { exactly } from './numbers.js';

export type ParametersFormat = 'standard' | 'aprepro' | 'json';

export interface Component {
  readonly driver: string;
  readonly component: string;
}

/** What one run of the drivers evaluates: one row of a batch or, in batch mode, several. */
export interface Task {
  readonly batch: Batch;
  readonly rows: readonly number[];
  /** Given in batch mode. */
  readonly batchNumber?: number;
}

/** The k-th task, when a batch is cut into tasks of `size` rows. */
export function taskOf(batch: Batch, k: number, size: number, batchNumber?: number): Task {
  const rows = [];
  for (let row = k * size; row < Math.min((k + 1) * size, batch.ids.length); row++) rows.push(row);
  return { batch, rows, batchNumber };
}

interface Style {
  /** The tags of the six sections. */
  readonly tags: readonly string[];
  number(tag: string, value: string | number): string;
  string(tag: string, value: string): string;
}

const column = (tag: string, value: string | number): string => `${String(value).padStart(43)} ${tag}\n`;
const braced = (tag: string, value: string): string => `${' '.repeat(20)}{ ${tag.padEnd(15)} = ${value} }\n`;

const STYLES: Readonly<Record<'standard' | 'aprepro', Style>> = {
  standard: {
    tags: ['variables', 'functions', 'derivative_variables', 'analysis_components', 'eval_id', 'metadata'],
    number: column,
    string: column,
  },
  aprepro: {
    tags: ['VARS', 'FNS', 'DER_VARS', 'AN_COMPS', 'EVAL_ID', 'METADATA'].map((tag) => `DAKOTA_${tag}`),
    number: (tag, value) => braced(tag, String(value).padStart(22)),
    string: (tag, value) => braced(tag, ' '.repeat(21) + (value.includes('"') ? `'${value}'` : `"${value}"`)),
  },
};

function evaluationId({ batch, batchNumber }: Task, row: number): string {
  return `${batchNumber === undefined ? '' : `${batchNumber}:`}${batch.ids[row]}`;
}

function asLines(
  style: Style,
  signature: Signature,
  components: readonly Component[],
  task: Task,
  row: number,
): string {
  const { variables, responses, metadata } = signature;
  const { activeSet, derivativeVariables } = task.batch;
  const section = (k: number, lines: string[]): string =>
    style.number(style.tags[k], lines.length) + lines.join('');
  const values = valuesAt(signature, pointAt(signature, task.batch, row)).map((value, i) => {
    const { descriptor, domain } = variables[i];
    if (typeof value === 'string') return style.string(descriptor, value);
    return style.number(descriptor, domain === 'integer' ? value : exactly(value));
  });
  return (
    section(0, values) +
    section(
      1,
      responses.map((name, i) => style.number(`ASV_${i + 1}:${name}`, activeSet[i])),
    ) +
    section(
      2,
      derivativeVariables.map((j, k) => style.number(`DVV_${k + 1}:${variables[j].descriptor}`, j + 1)),
    ) +
    section(
      3,
      components.map(({ driver, component }, k) => style.string(`AC_${k + 1}:${driver}`, component)),
    ) +
    style.number(style.tags[4], evaluationId(task, row)) +
    section(
      5,
      metadata.map((name, k) => style.string(`MD_${k + 1}`, name)),
    )
  );
}

function asJson(signature: Signature, components: readonly Component[], task: Task, row: number): string {
  const { activeSet, derivativeVariables } = task.batch;
  // Written by hand so that a whole real number keeps its point: Python tells 2.0 from 2.
  const variables = valuesAt(signature, pointAt(signature, task.batch, row)).map((value, i) => {
    const { descriptor, domain } = signature.variables[i];
    const text = JSON.stringify(value);
    const point = domain !== 'integer' && /^-?\d+$/.test(text) ? '.0' : '';
    return `{"label":${JSON.stringify(descriptor)},"value":${text}${point}}`;
  });
  const rest = JSON.stringify({
    responses: signature.responses.map((label, i) => ({ label, active_set: activeSet[i] })),
    derivative_variables: derivativeVariables.map((j) => j + 1),
    analysis_components: components,
    eval_id: evaluationId(task, row),
    metadata: signature.metadata,
  });
  return `{"variables":[${variables.join()}],${rest.slice(1)}`;
}

export function parametersText(
  format: ParametersFormat,
  signature: Signature,
  components: readonly Component[],
  task: Task,
): string {
  if (format !== 'json')
    return task.rows.map((row) => asLines(STYLES[format], signature, components, task, row)).join('');
  const objects = task.rows.map((row) => asJson(signature, components, task, row));
  return task.batchNumber === undefined ? `${objects[0]}\n` : `[\n${objects.join(',\n')}\n]\n`;
}
