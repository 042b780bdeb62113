// `uqx restart`: every subcommand writes a new file or appends, so none can lose a record.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../errors.js';
import { TextSink } from '../storage/files.js';
import { describeIdentity, type Evaluation, type Source } from '../storage/restart/format.js';
import {
  copyRestart,
  openRestart,
  realPath,
  recordDigest,
  type NamedFile,
  type RestartRecord,
} from '../storage/restart/open.js';
import { describeDamage, readRestart, type RestartSummary } from '../storage/restart/reader.js';
import type { RestartWriter } from '../storage/restart/writer.js';
import { TableFile } from '../storage/table-reader.js';
import { ANNOTATED, formatByName, TableWriter } from '../storage/table-writer.js';
import { checkDestinations } from '../study/destinations.js';
import { sourceOf } from '../study/resume.js';
import { counted, listed, printable } from '../text.js';
import type { Messages } from './console.js';
import { loadStudy, readDeckFile } from './load.js';

export interface RemovalFlags {
  readonly ids?: string;
  readonly records?: string;
  readonly value?: string;
}

function named(name: string): NamedFile {
  return { name, path: resolve(name) };
}

function survey(name: string, messages: Messages): RestartSummary {
  const summary = readRestart(name, name);
  for (const warning of describeDamage(summary, name)) messages.warn(warning);
  return summary;
}

/** The one source that `id` picks out. Sources that share an id are told apart by their number, as in `I1:2`. */
function chooseSource<T extends Source>(sources: readonly T[], id: string | undefined, where: string): T {
  const ids = sources.map((source) => source.interface || 'NO_ID');
  const names = ids.map((name, i) =>
    ids.indexOf(name) === ids.lastIndexOf(name) ? name : `${name}:${i + 1}`,
  );
  const chosen = id === undefined && sources.length === 1 ? sources[0] : sources[names.indexOf(id ?? '')];
  if (chosen) return chosen;
  if (sources.length === 0) throw new InputError(`${where} has no interface with evaluations`);
  const choices = sources.map(
    (source, i) =>
      `\n  --interface ${names[i]}  (${describeIdentity(source.simulator)}, of ${listed(source.variables.map(({ descriptor }) => descriptor))})`,
  );
  throw new InputError(
    `${where} has ${counted(sources.length, 'interface')}. Choose with one of:${choices.join('')}`,
  );
}

function describeRecord(
  { id, point, values, metadata = [], derivatives }: Evaluation,
  record: number,
  source?: Source,
): string {
  const pairs = (numbers: ArrayLike<number>, names: readonly string[] = []): string =>
    Array.from(numbers, (value, i) => `${names[i] ?? '?'} = ${value}`).join(', ');
  const inputs = Array.from(
    point,
    (value, i) =>
      `${source?.variables[i].descriptor ?? '?'} = ${source?.variables[i].labels?.[value] ?? value}`,
  );
  const lines = [
    `record ${record}: evaluation ${id} of ${source?.interface || 'NO_ID'}`,
    inputs.join(', '),
    pairs(values, source?.responses),
    pairs(metadata, source?.metadata),
  ];
  if (derivatives?.gradients) lines.push(`gradients: ${Array.from(derivatives.gradients).join(' ')}`);
  if (derivatives?.hessians) lines.push(`Hessians: ${Array.from(derivatives.hessians).join(' ')}`);
  return `${printable(lines.filter(Boolean).join('\n  '))}\n`;
}

export function printRestart(file: string, messages: Messages): void {
  const { sources, study, evaluations } = survey(file, messages);
  const out = new TextSink('-');
  out.write(`${file}: ${counted(evaluations, 'evaluation')}${study ? `, seed ${study.seed}` : ''}\n`);
  for (const source of sources.values())
    out.write(printable(`interface ${source.interface || 'NO_ID'}: ${describeIdentity(source.simulator)}\n`));
  readRestart(file, file, (evaluation, key, record) =>
    out.write(describeRecord(evaluation, record, sources.get(key))),
  );
}

export function exportRestart(file: string, table: string, id: string | undefined, messages: Messages): void {
  const sources = [...survey(file, messages).sources].map(([key, source]) => ({ ...source, key }));
  const source = chooseSource(sources, id, file);
  checkDestinations({ 'the table': table }, { 'the restart file': file });
  const columns = [
    ...source.variables,
    ...[...source.responses, ...source.metadata].map((descriptor) => ({ descriptor })),
  ];
  const writer = new TableWriter(table, columns, formatByName(table) ?? ANNOTATED);
  const unknown = source.metadata.map(() => NaN);
  readRestart(file, file, ({ id, point, values, metadata }, key) => {
    if (key === source.key)
      writer.row(id, source.interface, point, values, metadata?.length ? metadata : unknown);
  });
  writer.close();
}

/** Opens `name` for writing, after its present records if `append`, and closes it again. */
async function writing(
  name: string,
  append: boolean,
  messages: Messages,
  write: (writer: RestartWriter, setAside?: string) => void,
): Promise<void> {
  const file = await openRestart(named(name), append && existsSync(name) ? named(name) : undefined);
  try {
    if (file.setAside) messages.note(`${name} already existed and is now ${file.setAside.name}`);
    write(file.writer, file.setAside?.name);
  } finally {
    await file.close();
  }
}

export async function importRestart(
  table: string,
  file: string,
  flags: { input: string; interface?: string },
  messages: Messages,
): Promise<void> {
  const deck = readDeckFile(flags.input);
  deck.complaints.forgiveMissing = true;
  const study = await loadStudy(deck, { readRestart: '' }, messages);
  await study.close();
  const sources = study.simulators.evaluators.map((evaluator) => ({ ...sourceOf(evaluator), evaluator }));
  const source = chooseSource(sources, flags.interface, flags.input);
  const columns = [...source.variables, ...source.responses.map((descriptor) => ({ descriptor }))];
  const data = TableFile.read(table, table, undefined, (message) => messages.warn(message)).table(columns);
  const rows = data.length / columns.length;
  let added = 0;
  await writing(file, true, messages, (writer) => {
    const record = writer.recorder(source, study.files.fingerprintOf(source.evaluator));
    for (let row = 0; row < rows; row++) {
      const [start, middle] = [row * columns.length, row * columns.length + source.variables.length];
      const values = data.subarray(middle, start + columns.length);
      if (values.every(Number.isNaN)) continue;
      record({ id: row + 1, point: data.subarray(start, middle), values });
      added++;
    }
  });
  messages.note(
    `added ${counted(added, 'evaluation')} to ${file}${added < rows ? `, and left out ${rows - added} that had failed` : ''}`,
  );
}

/** Copies the records that `keep` accepts from each input to `output`, which may be one of them. */
async function rewrite(
  inputs: readonly string[],
  output: string,
  messages: Messages,
  keep: (record: RestartRecord) => boolean,
): Promise<void> {
  const summaries = inputs.map((input) => survey(input, messages));
  const isOutput = inputs.map((input) => realPath(resolve(input)) === realPath(resolve(output)));
  let kept = 0;
  await writing(output, false, messages, (writer, setAside = output) => {
    const study = summaries.findLast((summary) => summary.study)?.study;
    if (study) writer.recordStudy({ ...study, origin: undefined });
    inputs.forEach((input, i) =>
      copyRestart(named(isOutput[i] ? setAside : input), writer, (record) =>
        keep(record) && ++kept ? record : undefined,
      ),
    );
  });
  const total = summaries.reduce((sum, { evaluations }) => sum + evaluations, 0);
  messages.note(`wrote ${kept} of ${counted(total, 'evaluation')} to ${output}`);
}

export async function mergeRestarts(files: readonly string[], messages: Messages): Promise<void> {
  if (files.length < 3) throw new InputError('name at least two restart files, and then the one to write');
  // A resumed study copies the records that it read, so the same one is often in several files.
  const seen = new Set<string>();
  await rewrite(files.slice(0, -1), files[files.length - 1], messages, (record) => {
    const size = seen.size;
    return seen.add(recordDigest(record)).size > size;
  });
}

function numberList(text: string | undefined, flag: string): (value: number) => boolean {
  const ranges = (text?.split(/[\s,]+/) ?? []).map((part) => {
    const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(part) ?? [];
    if (!first) throw new InputError(`${flag} takes numbers and ranges, as in 3,7,10-20, not '${part}'`);
    return [Number(first), Number(last)];
  });
  return (value) => ranges.some(([first, last]) => first <= value && value <= last);
}

export async function removeRecords(
  file: string,
  output: string,
  flags: RemovalFlags,
  messages: Messages,
): Promise<void> {
  if (!flags.ids && !flags.records && !flags.value)
    throw new InputError('say what to remove, with --ids, --records or --value');
  const [hasId, hasRecord] = [numberList(flags.ids, '--ids'), numberList(flags.records, '--records')];
  const value = flags.value === undefined ? undefined : Number(flags.value.replace(/inf$/i, 'Infinity'));
  if (Number.isNaN(value) && flags.value?.toLowerCase() !== 'nan')
    throw new InputError(`--value takes a number, not '${flags.value}'`);
  const hasValue = (values: ArrayLike<number>): boolean =>
    value !== undefined && Array.from(values).includes(value);
  await rewrite(
    [file],
    output,
    messages,
    ({ evaluation: { id, values }, number }) => !hasId(id) && !hasRecord(number) && !hasValue(values),
  );
}
