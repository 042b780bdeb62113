// The results that an inner method hands up, in Dakota's order. They are listed from its options, so that a
// mapping of the wrong size is refused before anything runs.
import type { MethodOptions } from '../../../grammar/blocks/method.js';
import type { Checker } from '../../../grammar/checker.js';
import type { LevelOptions } from '../../../grammar/methods/common.js';
import { normalQuantile } from '../../numerics/standard-normal.js';
import { range } from '../../numerics/vector.js';
import type { Findings, Level, LevelKind } from '../../results/findings.js';
import type { EvidenceDetails } from '../../results/methods/epistemic.js';
import { readLevels, type LevelRequests } from '../requested-levels.js';
import { activePositions } from '../restrict.js';
import type { Variables } from '../variables/variable.js';

export interface Statistic {
  readonly name: string;
  /** A probability, or an index made from one: an estimate by counting moves in steps. */
  readonly counted?: boolean;
  /** Undefined if the method does not give it. */
  read(findings: Findings): number | undefined;
  /** Its confidence interval, where the method gives one. The ends may be in either order. */
  interval?(findings: Findings): readonly number[] | undefined;
}

type Algorithm = MethodOptions['algorithm'];
type Asked = LevelOptions & { readonly final_moments?: string };

/** One row of a level mapping: what is given, and what it is mapped to. */
interface Row {
  readonly given: LevelKind;
  readonly value: number;
  readonly result: LevelKind;
}

function rowsOf({ byResponse, target }: LevelRequests): Row[][] {
  return byResponse.map((levels) =>
    levels.map(({ kind, value }) => ({
      given: kind,
      value,
      result: kind === 'response' ? target : 'response',
    })),
  );
}

function rowName(descriptor: string, { given, value, result }: Row): string {
  return given === 'response'
    ? `${result} of ${descriptor} at ${value}`
    : `${descriptor} at ${given} ${value}`;
}

function extremes(descriptors: readonly string[]): Statistic[] {
  return descriptors.flatMap((descriptor, k) =>
    ['least', 'greatest'].map((end, i) => ({
      name: `${end} ${descriptor}`,
      read: ({ responses }: Findings) => responses[k].interval?.[i],
    })),
  );
}

/** `compute ... system` adds a row for each response level that all responses with levels have. */
function systemRows(asked: Asked, rows: readonly (readonly Row[])[]): number[] {
  if (!asked.response_levels?.compute?.system) return [];
  const counts = rows.map((own) => own.filter(({ given }) => given === 'response').length).filter(Boolean);
  return range(counts.reduce((least, count) => Math.min(least, count), Infinity));
}

function evidence(
  asked: Asked,
  descriptors: readonly string[],
  rows: readonly (readonly Row[])[],
): Statistic[] {
  const pair = (
    name: string,
    row: (details: EvidenceDetails) => Record<'belief' | 'plausibility', number> | undefined,
  ): Statistic[] =>
    (['belief', 'plausibility'] as const).map((measure) => ({
      name: `${name}, by ${measure}`,
      counted: true,
      read: ({ details }) => (details?.kind === 'evidence' ? row(details)?.[measure] : undefined),
    }));
  return [
    ...descriptors.flatMap((descriptor, k) =>
      rows[k].flatMap((row, i) => pair(rowName(descriptor, row), ({ responses }) => responses[k].levels[i])),
    ),
    ...systemRows(asked, rows).flatMap((i) =>
      pair(`system at level ${i + 1}`, ({ system }) => system?.levels[i]),
    ),
  ];
}

function moments({ final_moments }: Asked, descriptor: string, k: number): Statistic[] {
  if (final_moments === 'none') return [];
  const power = final_moments === 'central' ? 2 : 1;
  return [
    {
      name: `mean of ${descriptor}`,
      read: ({ responses }) => responses[k].mean,
      interval: ({ responses }) => responses[k].mean_interval,
    },
    {
      name: `${power === 2 ? 'variance' : 'standard deviation'} of ${descriptor}`,
      read: ({ responses: { [k]: found } }) => found.std_dev && found.std_dev ** power,
      interval: ({ responses }) => responses[k].std_dev_interval?.map((end) => end ** power),
    },
  ];
}

function levelInterval(level: Level | undefined, result: LevelKind): readonly number[] | undefined {
  if (result === 'response') return level?.response_interval;
  if (result === 'gen_reliability') return level?.probability_interval?.map((end) => -normalQuantile(end));
  return result === 'probability' ? level?.probability_interval : undefined;
}

function probabilistic(
  asked: Asked,
  descriptors: readonly string[],
  rows: readonly (readonly Row[])[],
): Statistic[] {
  const asIndex = (asked.response_levels?.compute?.target ?? 'probabilities') !== 'probabilities';
  return [
    ...descriptors.flatMap((descriptor, k) => [
      ...moments(asked, descriptor, k),
      ...rows[k].map((row, i) => ({
        name: rowName(descriptor, row),
        counted: row.result === 'probability' || row.result === 'gen_reliability',
        read: ({ responses }: Findings) => responses[k].levels?.[i]?.[row.result],
        interval: ({ responses }: Findings) => levelInterval(responses[k].levels?.[i], row.result),
      })),
    ]),
    ...systemRows(asked, rows).map((i) => ({
      name: `system at level ${i + 1}`,
      counted: true,
      read({ system }: Findings) {
        const probability = system?.probabilities[i];
        return asIndex && probability !== undefined ? -normalQuantile(probability) : probability;
      },
    })),
  ];
}

/** Empty for a method that has no statistics, such as a parameter study. */
export function statisticsOf(
  algorithm: Algorithm,
  variables: Variables,
  descriptors: readonly string[],
  check: Checker,
): Statistic[] {
  const { kind } = algorithm;
  const epistemic = activePositions(variables, 'uncertain').some(
    (i) => variables.list[i].role === 'epistemic',
  );
  if (kind.endsWith('_interval_est') || (kind === 'sampling' && epistemic)) return extremes(descriptors);
  if (!('response_levels' in algorithm || 'distribution' in algorithm) || kind.startsWith('bayes')) return [];
  const asked = algorithm as Asked;
  const rows = rowsOf(readLevels(asked, descriptors.length, check));
  return (kind.endsWith('_evidence') ? evidence : probabilistic)(asked, descriptors, rows);
}
