import type {
  ImportanceSamplingDetails,
  ReliabilityDetails,
  SubsetSimulationDetails,
} from '../../results/methods/reliability.js';
import type { Results } from '../../results/results.js';
import { rounded } from '../../text.js';
import type { Block, Mark, Sections } from '../blocks.js';
import { designBlocks, ladderBlocks } from './design-reliability.js';
import { localBlocks } from './local-reliability.js';
import { joinedDots, levelLabel, levelsOf, MOST_SERIES, plot, tableOf } from './parts.js';

function importanceBlocks(
  { responses, variables, initial_samples }: ImportanceSamplingDetails,
  results: Results,
): Block[] {
  const levels = responses.flatMap(({ descriptor, levels: efforts }) =>
    efforts.map((effort, i) => ({
      ...effort,
      descriptor,
      response: levelsOf(results, descriptor)[i].response,
    })),
  );
  const plotted = levels.slice(0, MOST_SERIES);
  const errors = plotted.flatMap((level) =>
    joinedDots(
      level.history.map(({ samples }) => samples),
      level.history.map(({ coefficient_of_variation }) => coefficient_of_variation),
      levelLabel(level),
    ),
  );
  const centres = plotted.map((level): Mark => ({
    kind: 'dots',
    label: levelLabel(level),
    x: level.centres.map(([x]) => x),
    y: level.centres.map(([, y]) => y),
  }));
  return [
    ...tableOf(`Importance samples, after ${initial_samples} initial ones`, levels, [
      ['response', (level) => level.descriptor],
      ['level', (level) => level.response],
      ['samples', (level) => level.samples],
      ['batches', (level) => level.batches],
      ['centres', (level) => level.centres.length],
      ['effective failures', (level) => Math.round(level.effective_failures)],
    ]),
    ...(plotted.some(({ batches }) => batches > 1)
      ? [
          plot('Error, batch by batch', 'samples', 'coefficient of variation', [
            ...errors,
            { kind: 'rule', y: 0 },
          ]),
        ]
      : []),
    ...(variables.length > 1 && plotted.flatMap((level) => level.centres).length > 1
      ? [plot('Centres of the importance density', variables[0], variables[1], centres)]
      : []),
  ];
}

function subsetBlocks({ ladders, system = [] }: SubsetSimulationDetails): Block[] {
  const rows = system.map((joint, k) => [
    k + 1,
    joint.probability,
    joint.probability_interval,
    rounded(joint.coefficient_of_variation, 2),
  ]);
  const head = ['event', 'probability', 'interval', 'c.o.v.'];
  const joint: Block = { kind: 'table', title: 'System, with the dependence between responses', head, rows };
  return [...(rows.length > 0 ? [joint] : []), ...ladderBlocks(ladders)];
}

export const reliabilitySections: Sections<ReliabilityDetails> = {
  local_reliability: localBlocks,
  importance_sampling: importanceBlocks,
  subset_simulation: subsetBlocks,
  design_reliability: designBlocks,
};
