import type { DesignProbability } from '../../results/findings.js';
import type {
  DesignReliabilityDetails,
  DesignSensitivity,
  SubsetLadder,
} from '../../results/methods/reliability.js';
import type { Results } from '../../results/results.js';
import { rounded } from '../../text.js';
import type { Block, PlotBlock } from '../blocks.js';
import { decimals, levelsOf } from './parts.js';

export function ladderBlocks(ladders: readonly SubsetLadder[]): Block[] {
  return ladders
    .filter(({ levels }) => levels.length > 0)
    .map(({ event, levels }) => ({
      kind: 'table',
      title: `Subset levels of ${event}`,
      head: ['level', 'threshold', 'probability', 'moves accepted'],
      rows: levels.map(({ threshold, probability, acceptance }, k) => [
        k + 2,
        threshold,
        probability,
        decimals(acceptance),
      ]),
    }));
}

function sensitivityBlocks(
  name: string,
  variables: readonly string[],
  steps: readonly DesignSensitivity[],
): Block[] {
  const kernel = steps[0].kernel_precisions !== undefined;
  const title = `Sensitivity of ${name}: change of probit across each range`;
  const { weights, intervals } = steps[steps.length - 1];
  return [
    {
      kind: 'table',
      title,
      head: ['threshold', 'variable', 'weight', 'interval', ...(kernel ? ['kernel lambda'] : [])],
      rows: steps.flatMap((step) =>
        variables.map((variable, i) => [
          step.threshold,
          variable,
          decimals(step.weights[i]),
          step.intervals[i],
          ...(kernel ? [rounded(step.kernel_precisions?.[i] ?? NaN, 2)] : []),
        ]),
      ),
    },
    {
      kind: 'plot',
      title,
      x: { label: 'weight' },
      y: { label: '' },
      marks: [{ kind: 'bars', names: variables, x: weights, intervals }],
    },
  ];
}

function curvePlot(
  title: string,
  variable: string,
  axis: number,
  designs: readonly DesignProbability[],
): PlotBlock {
  const sorted = designs.toSorted((a, b) => a.point[axis] - b.point[axis]);
  const x = sorted.map(({ point }) => point[axis]);
  return {
    kind: 'plot',
    title,
    x: { label: variable },
    y: { label: 'probability', log: true },
    marks: [
      { kind: 'band', label: 'credible interval', x, y: sorted.map((design) => design.probability_interval) },
      { kind: 'line', label: 'posterior median', x, y: sorted.map((design) => design.probability) },
    ],
  };
}

/** Curves through the middle design along each variable, and for a grid the surface over the first two. */
function surfacePlots(
  name: string,
  { variables, grid }: DesignReliabilityDetails,
  designs: readonly DesignProbability[],
): Block[] {
  const middle = grid?.map((values) => values[values.length >> 1]) ?? designs[0].point;
  const through = (...free: number[]): DesignProbability[] =>
    designs.filter(({ point }) => point.every((value, i) => free.includes(i) || value === middle[i]));
  const curves = variables.flatMap((variable, axis) => {
    const held = variables.length > 1 ? ', the other variables held fixed' : '';
    const slice = through(axis);
    return slice.length > 1
      ? [curvePlot(`Probability of ${name} by ${variable}${held}`, variable, axis, slice)]
      : [];
  });
  if (!grid || grid.length < 2) return curves;
  const plane = through(0, 1);
  const surface: PlotBlock = {
    kind: 'plot',
    title: `Probability of ${name}${grid.length > 2 ? ', the other variables at their middles' : ''}`,
    x: { label: variables[0] },
    y: { label: variables[1] },
    marks: [
      {
        kind: 'surface',
        x: plane.map(({ point }) => point[0]),
        y: plane.map(({ point }) => point[1]),
        z: plane.map(({ probability }) => probability),
        log: true,
      },
    ],
  };
  return [surface, ...curves];
}

export function designBlocks(details: DesignReliabilityDetails, results: Results): Block[] {
  const surfaces = details.sensitivities.flatMap(({ descriptor, levels }) =>
    levelsOf(results, descriptor).flatMap(({ response, designs }, i) => {
      if (!designs) return [];
      const name = `${descriptor} ${results.distribution === 'complementary' ? '>' : '≤'} ${response}`;
      return [
        ...surfacePlots(name, details, designs),
        ...sensitivityBlocks(name, details.variables, levels[i]),
      ];
    }),
  );
  const text =
    "Each level's own probability is the average over the sampled designs. A design's basis is 'fit' if the classifier gives it, 'check' if it had runs of its own, and 'bound' if no failure was seen at a design as safe.";
  return [...surfaces, ...ladderBlocks(details.ladders), { kind: 'text', text }];
}
