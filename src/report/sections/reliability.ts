import type {
  ImportanceSamplingDetails,
  ReliabilityDetails,
  SubsetSimulationDetails,
} from '../../results/methods/reliability.js';
import type { Results } from '../../results/results.js';
import { rounded } from '../../text.js';
import type { Block, Sections } from '../blocks.js';
import { designBlocks, ladderBlocks } from './design-reliability.js';
import { localBlocks } from './local-reliability.js';
import { levelsOf } from './parts.js';

function importanceBlocks(
  { responses, initial_samples }: ImportanceSamplingDetails,
  results: Results,
): Block[] {
  const rows = responses.flatMap(({ descriptor, levels: efforts }) =>
    efforts.map(({ samples, batches, centres, effective_failures }, i) => {
      const { response } = levelsOf(results, descriptor)[i];
      return [descriptor, response, samples, batches, centres.length, Math.round(effective_failures)];
    }),
  );
  const head = ['response', 'level', 'samples', 'batches', 'centres', 'effective failures'];
  return [{ kind: 'table', title: `Importance samples, after ${initial_samples} initial ones`, head, rows }];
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
