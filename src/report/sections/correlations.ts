import type { Correlations } from '../../results/methods/sampling.js';
import type { Block } from '../blocks.js';

/** Beyond this many responses, as in a field, the rest are left to the JSON. */
export const MOST_RESPONSES = 8;

/** A correlation or a share, to as many decimals as can matter. */
export function rounded(value: number): number {
  return Number(value.toFixed(3));
}

/** The positions of some values, from the greatest in size to the least. */
export function bySize(values: readonly number[]): number[] {
  const size = (i: number): number => Math.abs(values[i]) || 0;
  return values.map((_, i) => i).sort((a, b) => size(b) - size(a));
}

/** Says how many responses the tables leave out, if any. */
export function omittedResponses(count: number): Block[] {
  if (count <= MOST_RESPONSES) return [];
  return [
    {
      kind: 'text',
      text: `Sensitivities are shown for ${MOST_RESPONSES} of ${count} responses; --json has them all.`,
    },
  ];
}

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
          ...columns.map((column) => rounded(column[j])),
        ]),
      },
    ];
  });
  return [...tables, ...omittedResponses(responses.length)];
}
