import type { Correlations } from '../../results/methods/sampling.js';
import type { Block } from '../blocks.js';
import { bySize, decimals, MOST_RESPONSES, omittedResponses } from './parts.js';

export function correlationBlocks(
  { linear, rank }: Correlations,
  variables: readonly string[],
  responses: readonly string[],
): Block[] {
  const tables = responses.slice(0, MOST_RESPONSES).flatMap((response, k): Block[] => {
    if (!rank.simple[k].some(Number.isFinite)) return [];
    const columns = [linear.simple[k], linear.partial[k], rank.simple[k], rank.partial[k]];
    return [
      {
        kind: 'table',
        title: `Correlations of ${response}`,
        head: ['variable', 'simple', 'partial', 'rank', 'partial rank'],
        rows: bySize(rank.simple[k]).map((j) => [
          variables[j],
          ...columns.map((column) => decimals(column[j])),
        ]),
      },
    ];
  });
  return [...tables, ...omittedResponses(responses.length)];
}
