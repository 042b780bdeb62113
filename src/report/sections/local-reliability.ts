import type { Level } from '../../results/findings.js';
import type {
  DesignPoint,
  LocalReliabilityDetails,
  MeanValueFactors,
} from '../../results/methods/reliability.js';
import type { Results } from '../../results/results.js';
import type { Block } from '../blocks.js';
import { bySize, decimals, levelsOf, MOST_BARS, MOST_RESPONSES, omittedResponses } from './parts.js';

/** With more levels than this, only the rarest has its design point shown. */
const MOST_POINTS = 3;

const STOPS: Record<DesignPoint['stop'], string> = {
  converged: 'converged',
  max_iterations: 'not converged: out of iterations',
  flat: 'not converged: no gradient',
  stalled: 'not converged: no way forward',
  noise: 'not converged: rough gradients',
};

function factorPlot(title: string, names: readonly string[], factors: readonly number[]): Block {
  const shown = bySize(factors).slice(0, MOST_BARS);
  return {
    kind: 'plot',
    title,
    x: { label: 'importance factor' },
    y: { label: '' },
    marks: [{ kind: 'bars', names: shown.map((i) => names[i]), x: shown.map((i) => factors[i]) }],
  };
}

function meanValueBlocks(
  descriptor: string,
  variables: readonly string[],
  shares: MeanValueFactors,
): Block[] {
  const { importance_factors, pair_factors = [] } = shares;
  if (!importance_factors) return [];
  const names = [...variables, ...pair_factors.map((pair) => pair.variables.join(' with '))];
  const factors = [...importance_factors, ...pair_factors.map(({ factor }) => factor)];
  const title = `Importance factors of ${descriptor} at the means`;
  const rows = bySize(factors).map((i) => [names[i], decimals(factors[i], 4)]);
  return [
    { kind: 'table', title, head: ['variable', 'factor'], rows, barColumn: 1 },
    factorPlot(title, names, factors),
  ];
}

function pointBlocks(
  title: string,
  variables: readonly string[],
  { x, u, importance_factors }: DesignPoint,
): Block[] {
  const rows = bySize(importance_factors).map((i) => [
    variables[i],
    x[i],
    decimals(u[i], 4),
    decimals(importance_factors[i], 4),
  ]);
  return [
    { kind: 'table', title, head: ['variable', 'x', 'u', 'importance factor'], rows, barColumn: 3 },
    factorPlot(title, variables, importance_factors),
  ];
}

function searchBlocks(
  descriptor: string,
  variables: readonly string[],
  levels: readonly Level[],
  points: readonly DesignPoint[],
): Block[] {
  if (points.length === 0) return [];
  const refined = points.some(({ unrefined_probability }) => unrefined_probability !== undefined);
  const searches: Block = {
    kind: 'table',
    title: `Design point searches of ${descriptor}`,
    head: ['asked for', 'level', 'iterations', ...(refined ? ['before sampling'] : []), 'outcome'],
    rows: points.map(({ target, iterations, unrefined_probability, stop }, i) => [
      levels[i].requested,
      target,
      iterations,
      ...(refined ? [unrefined_probability] : []),
      STOPS[stop],
    ]),
  };
  const found = bySize(levels.map(({ reliability }) => reliability || 0)).filter((i) =>
    Number.isFinite(levels[i].response + levels[i].reliability),
  );
  const shown = points.length > MOST_POINTS ? found.slice(0, 1) : found.sort((a, b) => a - b);
  return [
    searches,
    ...shown.flatMap((i) =>
      pointBlocks(
        `Design point of ${descriptor} at the ${levels[i].requested} level ${points[i].target}`,
        variables,
        points[i],
      ),
    ),
  ];
}

export function localBlocks(
  { algorithm, variables, responses }: LocalReliabilityDetails,
  results: Results,
): Block[] {
  const searched = responses.some(({ design_points }) => design_points);
  const moments = searched ? ' The moments are those of the Taylor series at the means.' : '';
  return [
    { kind: 'text', text: `Method: ${algorithm}.${moments}` },
    ...responses.slice(0, MOST_RESPONSES).flatMap((response) => {
      const { descriptor } = response;
      return response.design_points
        ? searchBlocks(descriptor, variables, levelsOf(results, descriptor), response.design_points)
        : meanValueBlocks(descriptor, variables, response);
    }),
    ...omittedResponses(responses.length),
  ];
}
