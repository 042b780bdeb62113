// Gives each evaluator the records of the restart file that are its own.
import { existsSync } from 'node:fs';
import { InputError } from '../errors.js';
import type { Evaluator } from '../models/simulation/evaluator.js';
import {
  describeIdentity,
  sourceKey,
  type Evaluation,
  type Fingerprint,
  type Source,
} from '../storage/restart/format.js';
import {
  eachRecord,
  realPath,
  type NamedFile,
  type RestartRecord,
  type Selection,
} from '../storage/restart/open.js';
import { describeDamage, readRestart, type RestartSummary } from '../storage/restart/reader.js';
import { counted, listed } from '../text.js';
import { changedFiles } from './fingerprint.js';
import type { Settings } from './settings.js';

/** The simulator has been edited since the recorded runs, and nothing says whether they still hold. */
export class StaleRuns extends InputError {}

export interface RestartFiles {
  readonly read?: NamedFile;
  /** How many records of `read` to take. */
  readonly stop: number;
  readonly write?: NamedFile;
}

/** What a study's restart file is read into. */
export interface Resumer extends Pick<Settings, 'staleRuns' | 'onNote'> {
  readonly evaluators: readonly Evaluator[];
  fingerprintOf(evaluator: Evaluator): Fingerprint;
  warn(message: string): void;
}

export interface Resumption {
  readonly file: NamedFile;
  readonly summary: RestartSummary;
  /** Given unless the records go on into the new restart file as they are. */
  readonly select?: Selection;
  readonly origin?: string;
}

/** The evaluator that a recorded source belongs to. */
interface Owner {
  readonly evaluator: Evaluator;
  readonly source: Source;
  readonly key: number;
}

export function sourceOf({ options, signature, runner }: Evaluator): Source {
  const { variables, responses, metadata } = signature;
  return {
    interface: options.id_interface ?? '',
    simulator: runner.simulator.identity,
    variables,
    responses,
    metadata,
  };
}

/** How a recorded source differs from one of this study, apart from the members of its sets of strings. */
function difference(recorded: Source, ours: Source): string | undefined {
  const names = ({ variables }: Source): string[] =>
    variables.map(({ descriptor, labels }) => descriptor + (labels ? ' (text)' : ''));
  const same = (a: readonly string[], b: readonly string[]): boolean =>
    a.length === b.length && a.every((name, i) => name === b[i]);
  if (recorded.interface !== ours.interface)
    return `they are from the interface '${recorded.interface || 'NO_ID'}'`;
  if (!same(names(recorded), names(ours)))
    return `their variables are ${listed(names(recorded))}, in that order`;
  if (!same(recorded.responses, ours.responses)) return `their responses are ${listed(recorded.responses)}`;
  if (!same(recorded.metadata, ours.metadata)) return 'their metadata differ';
  return recorded.simulator === ours.simulator
    ? undefined
    : `they are from the simulator ${describeIdentity(recorded.simulator)}`;
}

/** A string's number changes when its set does. A string that is gone gets -1, which no point has. */
function renumbered(evaluation: Evaluation, recorded: Source, ours: Source): Evaluation {
  const point = Array.from(
    evaluation.point,
    (value, i) => ours.variables[i].labels?.indexOf(recorded.variables[i].labels?.[value] ?? '') ?? value,
  );
  return { ...evaluation, point };
}

function evaluationFor(owner: Owner, { evaluation, key, source }: RestartRecord): Evaluation {
  return source && key !== owner.key ? renumbered(evaluation, source, owner.source) : evaluation;
}

/** The owner of each recorded source: the same one or, if the file has nothing of that, one with another simulator. */
function ownersOf({ sources, fingerprints }: RestartSummary, ours: readonly Owner[]): Map<number, Owner> {
  const owners = new Map(ours.map((owner) => [owner.key, owner]));
  for (const [key, recorded] of sources) {
    const same = owners.get(key) ?? ours.find(({ source }) => !difference(recorded, source));
    const edited = ours.find(
      ({ source, key }) =>
        !sources.has(key) && !difference({ ...recorded, simulator: source.simulator }, source),
    );
    const owner = same ?? (fingerprints.has(key) ? edited : undefined);
    if (owner) owners.set(key, owner);
  }
  return owners;
}

/** The file to resume from. If this very command has run before, that is the one which it wrote then. */
function latest({ stop, write }: RestartFiles, read: NamedFile): Resumption & { stop: number } {
  const summary = readRestart(read.path, read.name);
  if (write && realPath(write.path) === realPath(read.path))
    return { file: read, summary, stop, origin: stop === Infinity ? summary.study?.origin : undefined };
  const origin = `${summary.checksum} ${Math.min(stop, summary.evaluations)}`;
  const later = write && existsSync(write.path) ? summaryIfReadable(write) : undefined;
  return write && later?.study?.origin === origin && !later.progress?.finished?.cheap
    ? { file: write, summary: later, stop: Infinity, origin }
    : { file: read, summary, stop, origin };
}

export function summaryIfReadable({ path, name }: NamedFile): RestartSummary | undefined {
  try {
    return readRestart(path, name);
  } catch {
    return undefined;
  }
}

/** Gives a function that says how the simulator has changed since a record was made, if it has. */
function editsSince(resumer: Resumer): (record: RestartRecord, owner: Owner) => string | undefined {
  const known = new Map<Fingerprint, string | undefined>();
  return ({ source, fingerprint }, owner) => {
    if (source && source.simulator !== owner.source.simulator)
      return `the interface, which was ${describeIdentity(source.simulator)}, has changed`;
    if (fingerprint && !known.has(fingerprint)) {
      const files = changedFiles(fingerprint, resumer.fingerprintOf(owner.evaluator));
      known.set(
        fingerprint,
        files.length > 0 ? `${listed(files)} ${files.length > 1 ? 'have' : 'has'} changed` : undefined,
      );
    }
    return fingerprint && known.get(fingerprint);
  };
}

function describeStrangers(
  count: number,
  name: string,
  recorded: Source | undefined,
  ours: readonly Owner[],
): string {
  const nearest = ours.find(({ source }) => source.interface === recorded?.interface) ?? ours.at(0);
  const reason = recorded && nearest ? difference(recorded, nearest.source) : 'they are from another study';
  return (
    `${counted(count, 'evaluation')} in ${name} cannot answer for this deck: ${reason}. ` +
    "If they do hold for it, pass them through 'uqx restart export' and 'uqx restart import'."
  );
}

/** Restores the records that are the evaluators' own. Throws `StaleRuns` rather than mix the runs of two models. */
export function resume(files: RestartFiles, read: NamedFile, resumer: Resumer): Resumption {
  const { file, summary, stop, origin } = latest(files, read);
  const { evaluators, staleRuns, warn, onNote } = resumer;
  if (file !== read)
    onNote?.(`${file.name} has already gone on from ${read.name}, so the study resumes from there`);
  describeDamage(summary, file.name).forEach(warn);
  const ours = evaluators.map((evaluator) => {
    const source = sourceOf(evaluator);
    return { evaluator, source, key: sourceKey(source) };
  });
  const owners = ownersOf(summary, ours);
  const editOf = editsSince(resumer);

  const select: Selection = (record) => {
    const owner = owners.get(record.key);
    if (record.number > stop || (owner && editOf(record, owner) && staleRuns !== 'keep')) return undefined;
    if (!owner) return record;
    const { key, source, evaluator } = owner;
    // A string that is gone from its set may come back, so its run stays with the old source.
    const moves = editOf(record, owner) !== undefined || record.key === key;
    return moves
      ? {
          ...record,
          evaluation: evaluationFor(owner, record),
          key,
          source,
          fingerprint: resumer.fingerprintOf(evaluator),
        }
      : record;
  };

  const strangers = new Map<number, number>();
  const stale = { count: 0, edits: new Set<string>() };
  eachRecord(
    file,
    (record) => {
      const { key, number } = record;
      const owner = owners.get(key);
      if (number > stop) return;
      if (!owner) return void strangers.set(key, (strangers.get(key) ?? 0) + 1);
      const edit = editOf(record, owner);
      if (edit && ++stale.count) stale.edits.add(edit);
      if (edit && staleRuns !== 'keep') return;
      owner.evaluator.cache.restore(evaluationFor(owner, record));
    },
    summary,
  );
  for (const [key, count] of strangers)
    warn(describeStrangers(count, file.name, summary.sources.get(key), ours));

  if (stale.count > 0) {
    const news = `${[...stale.edits].join(', and ')} since ${counted(stale.count, 'run')} in ${file.name}`;
    if (!staleRuns) throw new StaleRuns(`${news}, so old and new runs may be of different models.`);
    onNote?.(
      `${news}, which ${stale.count === 1 ? 'is' : 'are'} ${staleRuns === 'keep' ? 'kept' : 'dropped'}`,
    );
  }
  return { file, summary, origin, select: stale.count > 0 || stop < Infinity ? select : undefined };
}
