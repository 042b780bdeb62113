// Gives each evaluator the records of the restart file that are its own.
import type { Evaluator } from '../models/simulation/evaluator.js';
import { describeIdentity, sourceKey, type Evaluation, type Source } from '../storage/restart/format.js';
import type { NamedFile } from '../storage/restart/open.js';
import { describeDamage, readRestart } from '../storage/restart/reader.js';
import { counted, listed } from '../text.js';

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

/** Restores the first `stop` records, and returns the seed that the file holds. */
export function resume(
  file: NamedFile,
  stop: number,
  evaluators: readonly Evaluator[],
  warn: (message: string) => void,
): number | undefined {
  const ours = evaluators.map((evaluator) => ({ evaluator, source: sourceOf(evaluator) }));
  const byKey = new Map(ours.map(({ evaluator, source }) => [sourceKey(source), evaluator]));
  const others = new Map<number, number>();
  const summary = readRestart(file.path, file.name, (evaluation, key, record) => {
    if (record > stop) return;
    if (byKey.has(key)) byKey.get(key)?.cache.restore(evaluation);
    else others.set(key, (others.get(key) ?? 0) + 1);
  });
  describeDamage(summary, file.name).forEach(warn);

  for (const [otherKey, count] of others) {
    const recorded = summary.sources.get(otherKey);
    const match = recorded && ours.find(({ source }) => !difference(recorded, source));
    if (recorded && match) {
      readRestart(file.path, file.name, (evaluation, key, record) => {
        if (key === otherKey && record <= stop)
          match.evaluator.cache.restore(renumbered(evaluation, recorded, match.source));
      });
      continue;
    }
    const nearest = ours.find(({ source }) => source.interface === recorded?.interface) ?? ours.at(0);
    const reason = recorded && nearest ? difference(recorded, nearest.source) : 'they are from another study';
    warn(
      `${counted(count, 'evaluation')} in ${file.name} cannot answer for this deck: ${reason}. ` +
        "If they do hold for it, pass them through 'uqx restart export' and 'uqx restart import'.",
    );
  }
  return summary.seed;
}
