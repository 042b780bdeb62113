import type { LevelKind } from '../../results/findings.js';
import type {
  EpistemicDetails,
  EvidenceDetails,
  EvidenceMapping,
  EvidenceSteps,
} from '../../results/methods/epistemic.js';
import type { Results } from '../../results/results.js';
import { counted } from '../../text.js';
import type { Block, Mark, Sections } from '../blocks.js';
import { MOST_RESPONSES, plot } from './parts.js';

const NAMES: Record<LevelKind, string> = {
  response: 'response',
  probability: 'probability',
  reliability: 'reliability',
  gen_reliability: 'gen. reliability',
};

const SEARCHES: Record<EpistemicDetails['search'], string> = {
  lhs: 'a Latin hypercube sample, which seldom comes near a corner',
  ego: 'a global search on Gaussian processes',
  sbgo: 'a search on Gaussian processes',
  ea: 'a global search',
  local: 'local searches, which can stop at a local extreme',
};

function notes({ kind, search, points, bounds }: EpistemicDetails): Block[] {
  const effect = kind === 'evidence' ? ', which would lower belief and raise plausibility' : '';
  const texts = [
    `These bounds are inner estimates: the extremes of ${counted(points, 'point')} from ${SEARCHES[search]}. The true ones may be wider${effect}.`,
  ];
  if (bounds.length > MOST_RESPONSES) {
    texts.push(`Details are shown for ${MOST_RESPONSES} of ${bounds.length} responses; --json has them all.`);
  }
  return texts.map((text) => ({ kind: 'text', text }));
}

function whereReached({ variables, bounds }: EpistemicDetails, { responses }: Results): Block[] {
  return bounds.slice(0, MOST_RESPONSES).map(({ minimum_at, maximum_at }, k) => ({
    kind: 'table',
    title: `Where the bounds of ${responses[k].descriptor} are reached`,
    head: ['variable', 'at the least', 'at the greatest'],
    rows: variables.map((descriptor, i) => [descriptor, minimum_at[i], maximum_at[i]]),
  }));
}

/** A bound that still moved near the end may not have been reached. */
function historyPlots({ history, points }: EpistemicDetails, { responses }: Results): Block[] {
  return history.slice(0, MOST_RESPONSES).map((widenings, k) => {
    const last = widenings[widenings.length - 1];
    const steps = [...widenings, { ...last, points: Math.max(points, last.points) }];
    const { descriptor } = responses[k];
    return plot(
      `Bounds of ${descriptor}, as the search went on`,
      'points',
      descriptor,
      ['least', 'greatest'].map((label, end) => ({
        kind: 'steps',
        label,
        x: steps.map((step) => step.points),
        y: steps.map(({ interval }) => interval[end]),
      })),
    );
  });
}

/** A table for each pair of kinds that the levels map between. */
function mappingTables(title: string, levels: readonly EvidenceMapping[], given?: string): Block[] {
  return [...new Set(levels.map(({ requested }) => requested))].map((kind) => {
    const rows = levels.filter(({ requested }) => requested === kind);
    const result = NAMES[rows[0].mapped_to];
    return {
      kind: 'table',
      title,
      head: [given ?? NAMES[kind], `${result} by belief`, `${result} by plausibility`],
      rows: rows.map(({ level, belief, plausibility }) => [level, belief, plausibility]),
    };
  });
}

/** Both functions are drawn over the whole range of the response, from their value before the first step. */
function stepMark(
  label: string,
  steps: EvidenceSteps,
  [least, greatest]: readonly number[],
  start: number,
): Mark {
  const x = [least, ...steps.response.map((value) => Math.min(greatest, Math.max(least, value))), greatest];
  return { kind: 'steps', label, x, y: [start, ...steps.probability, 1 - start] };
}

function evidenceBlocks(details: EvidenceDetails, results: Results): Block[] {
  const { cells, cell_count, bounds, system } = details;
  const cumulative = results.distribution !== 'complementary';
  const blocks = details.responses
    .slice(0, MOST_RESPONSES)
    .flatMap(({ levels, belief, plausibility }, k): Block[] => {
      const { descriptor } = results.responses[k];
      return [
        // Response levels mapped to probabilities are among the common fields.
        ...mappingTables(
          `Levels of ${descriptor}`,
          levels.filter(({ mapped_to }) => mapped_to !== 'probability'),
        ),
        {
          kind: 'plot',
          title: `Belief and plausibility that ${descriptor} ${cumulative ? 'is at most' : 'exceeds'} a value`,
          x: { label: descriptor },
          y: { label: 'belief, plausibility' },
          marks: [
            stepMark('belief', belief, bounds[k].interval, cumulative ? 0 : 1),
            stepMark('plausibility', plausibility, bounds[k].interval, cumulative ? 0 : 1),
          ],
        },
      ];
    });
  const shown = results.responses.slice(0, 3).map(({ descriptor }) => descriptor);
  return [
    ...blocks,
    ...(system
      ? mappingTables(`The responses as a ${system.kind} system`, system.levels, 'level number')
      : []),
    {
      kind: 'table',
      title: `Bounds in ${counted(cell_count, 'cell')}, most probable first`,
      head: ['probability', 'points', ...shown],
      rows: cells.map((cell) => [
        cell.probability,
        cell.points,
        ...shown.map((_, k) => cell.bounds[k].interval),
      ]),
    },
  ];
}

export const epistemicSections: Sections<EpistemicDetails> = {
  interval: (details, results) => [
    ...whereReached(details, results),
    ...notes(details),
    ...historyPlots(details, results),
  ],
  evidence: (details, results) => [
    ...evidenceBlocks(details, results),
    ...whereReached(details, results),
    ...notes(details),
  ],
};
