import type { Results } from '../../results/results.js';
import type {
  MorrisDetails,
  PrincipalComponents,
  SampleDetails,
  SamplingDetails,
} from '../../results/methods/sampling.js';
import { counted } from '../../text.js';
import type { Block, Cell, Sections } from '../blocks.js';
import { correlationBlocks } from './correlations.js';
import { against, bySize, decimals, MOST_BARS, MOST_RESPONSES, omittedResponses, table } from './parts.js';

const DESIGNS = { lhs: 'Latin hypercube', random: 'random', low_discrepancy: 'low-discrepancy' };

/** Effects below this share of the greatest crowd at the origin of a plot, and go unnamed there. */
const NEGLIGIBLE = 0.05;

function refinements({ increments, samples }: SampleDetails, results: Results): Block[] {
  if (!increments) return [];
  const stages = [...increments, { samples, responses: results.responses }];
  return results.responses.slice(0, MOST_RESPONSES).flatMap(({ descriptor, levels = [] }, k) => [
    ...table(
      `Refinement of ${descriptor}`,
      ['samples', 'mean', '95% interval', 'std dev', 'extremes'],
      stages.map(({ samples, responses }) => {
        const { mean, mean_interval, std_dev, interval } = responses[k];
        return [samples, mean, mean_interval, std_dev, interval];
      }),
    ),
    ...table(
      `Levels of ${descriptor} by refinement`,
      ['samples', 'response', 'probability', 'reliability'],
      levels.flatMap((_, i) =>
        stages.map(({ samples, responses }) => {
          const level = responses[k].levels?.[i];
          return [samples, level?.response, level?.probability, level?.reliability];
        }),
      ),
    ),
  ]);
}

function regressions({ regression = [], variables }: SampleDetails, { responses }: Results): Block[] {
  return regression.slice(0, MOST_RESPONSES).flatMap(({ coefficients, standard_errors, r_squared }, k) =>
    table(
      `Standardised regression of ${responses[k].descriptor}, R² = ${Number.isFinite(r_squared) ? r_squared.toFixed(4) : 'undefined'}`,
      ['variable', 'coefficient', 'standard error'],
      bySize(coefficients).map((j) => [
        variables[j],
        decimals(coefficients[j]),
        decimals(standard_errors[j]),
      ]),
    ),
  );
}

function limits({ wilks = [], tolerance_intervals = [] }: SampleDetails): Block[] {
  const finite = (bound: number): Cell => (Number.isFinite(bound) ? bound : undefined);
  return [
    ...table(
      "Wilks's bounds",
      ['response', 'share', 'confidence', 'needs', 'order', 'lower', 'upper'],
      wilks.map((row) => [
        row.descriptor,
        row.probability,
        row.confidence,
        row.samples_needed,
        row.order,
        ...row.bounds.map(finite),
      ]),
    ),
    ...table(
      'Tolerance intervals, for normal responses',
      ['response', 'coverage', 'confidence', 'factor', 'interval', 'equiv. std dev'],
      tolerance_intervals.map((row) => [
        row.descriptor,
        row.coverage,
        row.confidence,
        row.factor,
        row.interval,
        row.equivalent_std_dev,
      ]),
    ),
  ];
}

function components({ components, positions, predicted_share }: PrincipalComponents): Block[] {
  return [
    {
      kind: 'table',
      title: 'Principal components',
      head: ['component', 'variance', 'share', 'predicted'],
      rows: components.map((row, c) => [
        c + 1,
        row.variance,
        decimals(row.share),
        decimals(row.predicted_share),
      ]),
      barColumn: 2,
    },
    {
      kind: 'text',
      text: `The reduced model predicts ${(100 * predicted_share).toFixed(1)} % of the variance in cross-validation.`,
    },
    {
      kind: 'plot',
      title: 'Principal components',
      x: { label: 'position in the field' },
      y: { label: 'component' },
      marks: components.flatMap(({ shape }, c) =>
        shape ? { kind: 'line', label: `component ${c + 1}`, x: positions, y: shape } : [],
      ),
    },
  ];
}

function plots({ scatter }: SampleDetails): Block[] {
  return scatter.responses.flatMap((response) =>
    scatter.variables.map((variable) =>
      against(
        response.descriptor,
        variable.descriptor,
        [{ kind: 'dots', x: variable.values, y: response.values }],
        true,
      ),
    ),
  );
}

function sample(details: SampleDetails, results: Results): Block[] {
  const { samples, sample_type, replicates = 1, principal_components } = details;
  const split = replicates > 1 ? `, in ${replicates} independent replicates` : '';
  return [
    {
      kind: 'text',
      text: `Statistics are from ${counted(samples, `${DESIGNS[sample_type]} sample`)}${split}.`,
    },
    ...refinements(details, results),
    ...limits(details),
    ...correlationBlocks(
      details.correlations,
      details.variables,
      results.responses.map(({ descriptor }) => descriptor),
    ),
    ...regressions(details, results),
    ...(principal_components ? components(principal_components) : []),
    ...plots(details),
  ];
}

function morris({ effects, trajectories, levels }: MorrisDetails, { responses }: Results): Block[] {
  const blocks = effects.slice(0, MOST_RESPONSES).flatMap((all, k): Block[] => {
    const ranked = bySize(all.map(({ modified_mean }) => modified_mean)).map((j) => all[j]);
    const top = ranked.slice(0, MOST_BARS);
    const title = `Elementary effects on ${responses[k].descriptor}`;
    return [
      ...table(
        title,
        ['variable', 'mean size', '95% interval', 'mean', 'std dev'],
        ranked.map((row) => [
          row.descriptor,
          row.modified_mean,
          row.modified_mean_interval,
          row.mean,
          row.std_dev,
        ]),
      ),
      {
        kind: 'plot',
        title,
        x: { label: 'mean size of the effect' },
        y: { label: 'variable' },
        marks: [
          {
            kind: 'bars',
            names: top.map(({ descriptor }) => descriptor),
            x: top.map(({ modified_mean }) => modified_mean),
            intervals: top.map(({ modified_mean_interval }) => modified_mean_interval),
          },
        ],
      },
      {
        kind: 'plot',
        title: `Curvature and interaction in ${responses[k].descriptor}`,
        x: { label: 'mean size of the effect' },
        y: { label: 'standard deviation of the effect' },
        marks: [
          {
            kind: 'dots',
            x: ranked.map(({ modified_mean }) => modified_mean),
            y: ranked.map(({ std_dev }) => std_dev),
            names: top
              .filter(({ modified_mean }) => modified_mean > NEGLIGIBLE * top[0].modified_mean)
              .map(({ descriptor }) => descriptor),
          },
        ],
      },
    ];
  });
  const text = `Effects are per whole range of a variable, from ${trajectories} paths on a grid of ${levels} levels.`;
  return [{ kind: 'text', text }, ...blocks, ...omittedResponses(effects.length)];
}

export const samplingSections: Sections<SamplingDetails> = { sampling: sample, morris };
