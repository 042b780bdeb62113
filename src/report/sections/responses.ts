// The fields of the results that many methods fill: moments, levels, densities, indices and bounds.
import type { Level, ResponseFindings } from '../../results/findings.js';
import type { Results } from '../../results/results.js';
import { rounded } from '../../text.js';
import type { Block, Cell } from '../blocks.js';
import { percent } from '../format.js';
import { fieldPlot, fieldsOf } from './fields.js';
import { decimals, isBlank, MOST_PLOTTED, tableOf } from './parts.js';
import { densityPlot, distributionPlots, sobolPlots } from './response-plots.js';

/** A field can have thousands of values; tables and plots of their own go to the first few. */
const MOST_DETAILED = 24;

/** An error bar is not itself known to more than two digits. */
function rough(error: number | undefined): number | undefined {
  return error && rounded(error, 2);
}

function intervalHead({ confidence = 0.95 }: Results): string {
  return `${percent(confidence)} interval`;
}

function moments(results: Results): Block[] {
  const { responses } = results;
  const name: [string, (response: ResponseFindings) => Cell] = ['response', ({ descriptor }) => descriptor];
  const mostCentral = responses.reduce(
    (most, { central_moments = [] }) => Math.max(most, central_moments.length),
    0,
  );
  return [
    ...tableOf('Moments', responses, [
      name,
      ['mean', (r) => r.mean],
      [intervalHead(results), (r) => r.mean_interval],
      ['std dev', (r) => r.std_dev],
      [intervalHead(results), (r) => r.std_dev_interval],
      ['skewness', (r) => r.skewness],
      ['kurtosis', (r) => r.kurtosis],
    ]),
    ...tableOf('Central moments', responses, [
      name,
      ...Array.from({ length: mostCentral }, (_, i): typeof name => [
        i === 0 ? 'variance' : `order ${i + 2}`,
        (r) => r.central_moments?.[i],
      ]),
    ]),
    ...tableOf('Extremes', responses, [
      name,
      ['min', (r) => r.interval?.[0]],
      ['max', (r) => r.interval?.[1]],
    ]),
  ];
}

function levels({ descriptor, levels: rows = [] }: ResponseFindings, results: Results): Block[] {
  const event = `P(${descriptor} ${results.distribution === 'complementary' ? '>' : '<='} level)`;
  const distinct = (level: Level): number | undefined =>
    Object.is(level.reliability, level.gen_reliability) ? undefined : level.reliability;
  const ownReliability = rows.some((level) => !isBlank(distinct(level)));
  return [
    ...tableOf(`Levels: ${event}`, rows, [
      ['level', (l) => l.response],
      [intervalHead(results), (l) => l.response_interval],
      ['probability', (l) => l.probability],
      [intervalHead(results), (l) => l.probability_interval],
      ['c.o.v.', (l) => rough(l.coefficient_of_variation)],
      ['prior', (l) => l.prior?.probability],
      [intervalHead(results), (l) => l.prior?.probability_interval],
      ['reliability', (l) => (ownReliability ? l.reliability : undefined)],
      [ownReliability ? 'generalised' : 'reliability', (l) => l.gen_reliability],
      ['status', (l) => (l.converged === false ? 'NOT CONVERGED' : '')],
    ]),
    ...rows.flatMap(({ response, designs = [] }) =>
      tableOf(`${event.replace(/level\)$/, `${response})`)} over the design space`, designs, [
        ['design', ({ point }) => point.map((x) => rounded(x, 6)).join(', ')],
        ['probability', (d) => d.probability],
        [intervalHead(results), (d) => d.probability_interval],
        ['basis', (d) => d.basis],
      ]),
    ),
  ];
}

function sobol({ descriptor, sobol: indices }: ResponseFindings, results: Results): Block[] {
  if (!indices) return [];
  const { main, total, main_interval, total_interval, interactions = [] } = indices;
  const rank = (name: string): number => (total ?? main)[name] || 0;
  const names = Object.keys(main).sort((a, b) => rank(b) - rank(a));
  const tables = tableOf(`Sobol indices of ${descriptor}`, names, [
    ['variable', (name) => name],
    ['main', (name) => main[name]],
    [intervalHead(results), (name) => main_interval?.[name]],
    ['total', (name) => total?.[name]],
    [intervalHead(results), (name) => total_interval?.[name]],
  ]);
  if (tables.length === 0)
    return names.length > 0
      ? [{ kind: 'text', text: `The Sobol indices of ${descriptor} are undefined.` }]
      : [];
  return [
    ...tables.map((table) => ({ ...table, barColumn: table.head.indexOf(total ? 'total' : 'main') })),
    ...tableOf(
      `Interactions in ${descriptor}`,
      interactions.toSorted((a, b) => b.index - a.index),
      [
        ['variables', ({ variables }) => variables.join(' x ')],
        ['index', ({ index }) => index],
      ],
    ),
    ...sobolPlots(descriptor, names, indices),
  ];
}

function details(response: ResponseFindings, results: Results, plotted: boolean): Block[] {
  const { descriptor, density = [], evidence = [] } = response;
  // A plain histogram is better seen than read, unless the deck chose its bins.
  const tabulated = response.histogram || results.method === 'multicanonical' ? density : [];
  return [
    ...(plotted ? [...densityPlot(response), ...distributionPlots(response, results)] : []),
    ...levels(response, results),
    ...tableOf(`Density of ${descriptor}`, tabulated, [
      ['from', (bin) => bin.lower],
      ['to', (bin) => bin.upper],
      ['density', (bin) => bin.density],
      ['std error', (bin) => rough(bin.standard_error)],
    ]),
    ...tableOf(
      `Evidence that ${descriptor} ${results.distribution === 'complementary' ? '>' : '<='} level`,
      evidence,
      [
        ['level', (row) => row.response],
        ['belief', (row) => row.belief],
        ['plausibility', (row) => row.plausibility],
      ],
    ),
    ...sobol(response, results),
  ];
}

export function responseSections(results: Results): Block[] {
  const { responses, system, posterior = [] } = results;
  const fields = fieldsOf(responses);
  const inField = new Set(fields.flatMap(({ values }) => values));
  const detailed = responses
    .slice(0, MOST_DETAILED)
    .flatMap((response) => details(response, results, !inField.has(response)));
  const cut = detailed.length > 0 && responses.length > MOST_DETAILED;
  return [
    ...tableOf('Posterior', posterior, [
      ['parameter', (p) => p.descriptor],
      ['mean', (p) => p.mean],
      ['std dev', (p) => p.std_dev],
      [intervalHead(results), (p) => p.credible_interval],
      ['ESS', (p) => p.effective_sample_size && Math.round(p.effective_sample_size)],
      ['R-hat', (p) => p.r_hat && decimals(p.r_hat)],
    ]),
    ...moments(results),
    ...fields.slice(0, MOST_PLOTTED).flatMap(fieldPlot),
    ...detailed,
    ...(cut
      ? [
          {
            kind: 'text' as const,
            text: `Only the first ${MOST_DETAILED} responses are shown in detail; --json has them all.`,
          },
        ]
      : []),
    ...tableOf(
      `The responses as a ${system?.kind} system of independent components`,
      [...(system?.probabilities.entries() ?? [])],
      [
        ['level number', ([i]) => i + 1],
        ['probability', ([, probability]) => probability],
      ],
    ),
  ];
}
