import type {
  ActiveLevel,
  AdaptiveBase,
  AdaptiveDetails,
  LevelName,
  RunMap,
} from '../../results/methods/adaptive.js';
import type { Block, Cell, Mark, PlotBlock, Sections } from '../blocks.js';
import { levelLabel, MOST_PLOTTED, MOST_SERIES, tableOf } from './parts.js';
import { crossValidationTable } from './surrogate.js';

const NAME: [string, (level: LevelName) => Cell][] = [
  ['response', ({ descriptor }) => descriptor],
  ['level', ({ response }) => response],
];

function runPlot({ axes, x, y, initial }: RunMap): PlotBlock {
  return {
    kind: 'plot',
    title: 'Simulator runs',
    x: { label: axes[0] },
    y: { label: axes[1] },
    marks: [
      { kind: 'dots', label: 'first design', x: x.slice(0, initial), y: y.slice(0, initial) },
      { kind: 'dots', label: 'added', x: x.slice(initial), y: y.slice(initial) },
    ],
  };
}

/** A method's own blocks and those that all share, with the plots last so that they stand side by side. */
function withCommon({ cross_validation, runs }: AdaptiveBase, own: readonly Block[]): Block[] {
  const blocks = [...own, ...crossValidationTable(cross_validation), runPlot(runs)];
  return blocks.sort((a, b) => Number(a.kind === 'plot') - Number(b.kind === 'plot'));
}

function historyPlot(level: ActiveLevel): PlotBlock[] {
  const steps = level.history.filter(({ probability }) => probability > 0);
  if (steps.length === 0) return [];
  const x = steps.map(({ runs }) => runs);
  // A logarithmic axis cannot show a lower bound of zero.
  const floor = Math.min(...steps.map(({ probability }) => probability)) / 10;
  const marks: Mark[] = [
    {
      kind: 'band',
      label: "surrogate's bounds",
      x,
      y: steps.map(({ interval }) => [Math.max(floor, interval[0]), interval[1]]),
    },
    { kind: 'line', label: 'estimate', x, y: steps.map(({ probability }) => probability) },
  ];
  return [
    {
      kind: 'plot',
      title: `Convergence for ${levelLabel(level)}`,
      x: { label: 'runs' },
      y: { label: 'probability', log: true },
      marks,
    },
  ];
}

function decayLine(values: readonly number[], x: (i: number) => number, label?: string): Mark {
  const shown = values.flatMap((value, i) => (value > 0 ? [i] : []));
  return { kind: 'line', label, x: shown.map(x), y: shown.map((i) => values[i]) };
}

export const adaptiveSections: Sections<AdaptiveDetails> = {
  active_reliability: (details) =>
    withCommon(details, [
      ...tableOf('Surrogates', details.levels, [
        ...NAME,
        ['probes', ({ probes }) => probes],
        ['audit runs', ({ audit }) => audit?.runs],
        ['correction', ({ audit }) => audit?.factor],
        ['Gaussian process', ({ surrogate }) => surrogate],
      ]),
      ...details.levels.slice(0, MOST_PLOTTED).flatMap(historyPlot),
    ]),
  global_reliability: (details) =>
    withCommon(details, [
      ...tableOf('Refinement', details.levels, [
        ...NAME,
        ['iterations', ({ expected_feasibility }) => expected_feasibility.length - 1],
        ['last expected feasibility', ({ expected_feasibility }) => expected_feasibility.at(-1)],
      ]),
      {
        kind: 'plot',
        title: 'Greatest expected feasibility',
        x: { label: 'iteration' },
        y: { label: 'expected feasibility', log: true },
        marks: details.levels
          .slice(0, MOST_SERIES)
          .map((level) => decayLine(level.expected_feasibility, (i) => i, levelLabel(level))),
      },
    ]),
  gpais: (details) =>
    withCommon(details, [
      ...tableOf('Importance sample', details.levels, [
        ...NAME,
        ['runs', ({ samples }) => samples],
        ['on the rarer side', ({ hits }) => hits],
      ]),
    ]),
  adaptive_sampling: ({ rounds, ...rest }) =>
    withCommon(rest, [
      {
        kind: 'plot',
        title: 'Best score among the candidates',
        x: { label: 'runs' },
        y: { label: 'score', log: true },
        marks: [
          decayLine(
            rounds.map(({ score }) => score),
            (i) => rounds[i].runs,
          ),
        ],
      },
    ]),
  pof_darts: (details) =>
    withCommon(details, [
      ...tableOf('Bounds from the spheres', details.levels, [
        ...NAME,
        ['lower', ({ bounds }) => bounds[0]],
        ['upper', ({ bounds }) => bounds[1]],
      ]),
    ]),
};
