import type {
  EvidenceOptions,
  GlobalSearchOptions,
  LocalSearchOptions,
} from '../../../grammar/methods/epistemic.js';
import { dataFile } from '../../models/exported-tables.js';
import { readLevels, type LevelRequests } from '../../models/requested-levels.js';
import { range } from '../../numerics/vector.js';
import type { Findings, Interval } from '../../results/findings.js';
import type { EvidenceCell } from '../../results/methods/epistemic.js';
import type { DataFile } from '../../results/table.js';
import { counted } from '../../text.js';
import type { Engine, Plan, Run, Setup } from '../engine.js';
import { mapEvidence, measuresOf, systemEvidence, type Measures } from './belief.js';
import { boundsOver, findBounds, globalStrategy, locate, type Searched } from './bounds.js';
import { readDomain, type Domain } from './cells.js';
import type { Ledger } from './ledger.js';
import { localStrategy } from './local-search.js';
import type { Strategy } from './strategy.js';

const MOST_LISTED = 1000;
/** Cells times responses. */
const MOST_INTERVALS = 2e6;

/** Of one response, cell by cell. Where no point gave a value, any value is plausible. */
function cellIntervals(ledger: Ledger, response: number, run: Run): Interval[] {
  const unknown = ledger.cells.map((_, cell) => !ledger.leader({ cell, response, sign: 1 }));
  const count = unknown.filter(Boolean).length;
  if (count > 0) {
    const descriptor = ledger.domain.model.responses.descriptors[response];
    run.warn(`'${descriptor}' has no value in ${counted(count, 'cell')}; there it is taken to be unbounded.`);
  }
  return unknown.map((isUnknown, cell) =>
    isUnknown
      ? [-Infinity, Infinity]
      : [ledger.best({ cell, response, sign: 1 }), -ledger.best({ cell, response, sign: -1 })],
  );
}

function listCells(ledger: Ledger): EvidenceCell[] {
  const { cells, counts, domain } = ledger;
  const { variables, responses } = domain.model;
  const order = range(cells.length).sort((a, b) => cells[b].probability - cells[a].probability);
  return order.slice(0, MOST_LISTED).map((i) => {
    const [lower, upper] = (['lower', 'upper'] as const).map((end) =>
      locate(
        variables,
        cells[i].spans.map(({ spread }) => spread[end]),
      ),
    );
    const bounds = responses.descriptors.map((_, response) => boundsOver(ledger, [i], response));
    return { probability: cells[i].probability, lower, upper, points: counts[i], bounds };
  });
}

function curveFiles(
  { export_curve_file: file }: EvidenceOptions,
  descriptors: readonly string[],
  measures: readonly Measures[],
): DataFile[] {
  if (!file) return [];
  const rows = measures.flatMap(({ belief, plausibility }, k) =>
    [...new Set([...belief.steps, ...plausibility.steps])]
      .filter(Number.isFinite)
      .sort((a, b) => a - b)
      .map((level) => [k, level, belief.probability(level), plausibility.probability(level)]),
  );
  const columns = [{ descriptor: 'response', labels: descriptors }, 'level', 'belief', 'plausibility'];
  return dataFile(file, 'belief and plausibility at each of their steps', columns, rows);
}

function weigh(options: EvidenceOptions, requests: LevelRequests, searched: Searched, run: Run): Findings {
  const { ledger, findings, details } = searched;
  const { descriptors } = ledger.domain.model.responses;
  const probabilities = ledger.cells.map(({ probability }) => probability);
  const intervals = descriptors.map((_, k) => cellIntervals(ledger, k, run));
  const measures = intervals.map((ends) => measuresOf(ends, probabilities, requests.tail));
  return {
    ...findings,
    distribution: requests.tail,
    responses: findings.responses.map((response, k) => ({
      ...response,
      evidence: requests.byResponse[k]
        .filter(({ kind }) => kind === 'response')
        .map(({ value }) => ({
          response: value,
          belief: measures[k].belief.probability(value),
          plausibility: measures[k].plausibility.probability(value),
        })),
    })),
    details: {
      kind: 'evidence',
      ...details,
      cell_count: probabilities.length,
      cells: listCells(ledger),
      responses: measures.map((measure, k) => ({
        levels: requests.byResponse[k].map((level) => mapEvidence(level, requests, measure)),
        belief: measure.belief.thinned(MOST_LISTED),
        plausibility: measure.plausibility.thinned(MOST_LISTED),
      })),
      system: requests.system && {
        kind: requests.system,
        levels: systemEvidence(requests, intervals, probabilities),
      },
    },
    files: [...(findings.files ?? []), ...curveFiles(options, descriptors, measures)],
  };
}

function planEvidence(options: EvidenceOptions, { check }: Setup, domain: Domain, strategy: Strategy): Plan {
  const requests = readLevels(options, domain.model.responses.descriptors.length, check);
  if (options.response_levels && requests.target === 'reliability') {
    const cause = 'evidence theory has no mean or standard deviation, and so no reliability index';
    throw check.error(options.response_levels, 'compute', cause, "Use 'compute gen_reliabilities'.");
  }
  const most = Math.min(strategy.mostCells, Math.ceil(MOST_INTERVALS / requests.byResponse.length));
  if (domain.cellCount > most) {
    throw check.error(
      options,
      undefined,
      `the intervals and sets combine into ${counted(domain.cellCount, 'cell')}; the limit for '${strategy.name}' is ${counted(most, 'cell')}`,
      'Merge intervals, or give only one to each variable that matters little.',
    );
  }
  return {
    runs: strategy.runs,
    run: async (run) => weigh(options, requests, await findBounds(domain, strategy, run), run),
  };
}

export const globalEvidence: Engine<GlobalSearchOptions & EvidenceOptions> = (options, setup) => {
  const domain = readDomain(options, setup, true);
  return planEvidence(options, setup, domain, globalStrategy(options, 'lhs', setup, domain));
};

export const localEvidence: Engine<LocalSearchOptions & EvidenceOptions> = (options, setup) => {
  const domain = readDomain(options, setup, true);
  return planEvidence(options, setup, domain, localStrategy(options, setup, domain));
};
