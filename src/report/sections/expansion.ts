import type { ExpansionDetails, ExpansionError, ExpansionResponse } from '../../results/methods/expansion.js';
import { counted } from '../../text.js';
import type { Block, Sections } from '../blocks.js';

const ERRORS: Record<ExpansionError['kind'], string> = {
  leave_one_out: 'leave-one-out',
  k_fold: 'k-fold cross-validation',
  hold_out: 'runs held out',
  corrected_leave_one_out: 'corrected leave-one-out',
  finest_terms: 'size of the finest terms',
};

const SHOWN_TERMS = 12;

function overview({ construction, points, terms, samples, variables, responses }: ExpansionDetails): Block[] {
  const held = variables.flatMap(({ descriptor, held_at }) =>
    held_at === undefined ? [] : `${descriptor} = ${held_at}`,
  );
  const sampled = responses.some(({ higher_moments }) => higher_moments === 'sampled');
  const text = [
    `The expansion has ${counted(terms, 'term')}, from ${construction}${points > 0 ? ` (${counted(points, 'point')})` : ''}.`,
    `Probabilities${sampled ? ', skewness and kurtosis' : ''} come from ${counted(samples, 'sample')} of it; their intervals leave out the error of the expansion itself.`,
    held.length > 0
      ? `Moments and levels are at ${held.join(', ')}; Sobol indices cover their whole ranges.`
      : [],
  ];
  return [{ kind: 'text', text: text.flat().join(' ') }];
}

function errors({ responses }: ExpansionDetails): Block[] {
  const rows = responses.flatMap(({ descriptor, error }) =>
    error ? [[descriptor, ERRORS[error.kind], error.root_mean_square, error.relative]] : [],
  );
  const head = ['response', 'measure', 'root mean square', 'share of variance'];
  return rows.length > 0 ? [{ kind: 'table', title: 'Error of the expansion', head, rows }] : [];
}

function sensitivities({ variables, responses }: ExpansionDetails): Block {
  const shown = responses.slice(0, 5);
  return {
    kind: 'table',
    title: 'Basis, and derivatives at the means',
    head: ['variable', 'basis', ...shown.map(({ descriptor }) => descriptor)],
    rows: variables.map(({ descriptor, basis, transformed }) => [
      descriptor,
      transformed ? `${basis}, transformed` : basis,
      ...shown.map(({ local_sensitivities }) => local_sensitivities[descriptor]),
    ]),
  };
}

function covariances({ covariance, responses }: ExpansionDetails): Block[] {
  if (!covariance || responses.length < 2) return [];
  const names = responses.map(({ descriptor }) => descriptor);
  if (names.length <= 6) {
    return [
      {
        kind: 'table',
        title: 'Covariance',
        head: ['', ...names],
        rows: covariance.map((row, i) => [names[i], ...row]),
      },
    ];
  }
  const rows = covariance.flatMap((row, i) =>
    row.slice(0, i + 1).map((value, j) => [names[i], names[j], value]),
  );
  return [{ kind: 'table', title: 'Covariance', head: ['response', 'with', 'covariance'], rows }];
}

function largestTerms({ descriptor, terms = [] }: ExpansionResponse): Block[] {
  if (terms.length < 2) return [];
  const label = (degrees: Record<string, number>): string =>
    Object.entries(degrees)
      .map(([name, degree]) => `P${degree}(${name})`)
      .join(' ') || '1';
  const varying = terms.slice(1);
  return [
    {
      kind: 'table',
      title: `Largest terms of ${descriptor}`,
      head: ['term', 'coefficient', 'share of variance'],
      rows: terms
        .slice(0, SHOWN_TERMS)
        .map(({ degrees, coefficient, share }, t) => [
          label(degrees),
          coefficient,
          t > 0 ? share : undefined,
        ]),
    },
    {
      kind: 'plot',
      title: `Decay of the terms of ${descriptor}`,
      x: { label: 'total degree' },
      y: { label: 'share of variance', log: true },
      marks: [
        {
          kind: 'dots',
          x: varying.map(({ degrees }) => Object.values(degrees).reduce((total, degree) => total + degree)),
          y: varying.map(({ share }) => share),
        },
      ],
    },
  ];
}

function refinement({ refinement: steps }: ExpansionDetails): Block[] {
  if (!steps) return [];
  const changed = steps.filter(({ change }) => change > 0);
  const rows = steps.map(({ points, terms, change }, step) => [step, points, terms, change]);
  const blocks: Block[] = [
    {
      kind: 'table',
      title: 'Last steps of refinement',
      head: ['step', 'points', 'terms', 'change'],
      rows: rows.slice(-6),
    },
    {
      kind: 'plot',
      title: 'Convergence of the expansion',
      x: { label: 'points' },
      y: { label: 'change in the statistics', log: true },
      marks: [
        { kind: 'line', x: changed.map(({ points }) => points), y: changed.map(({ change }) => change) },
      ],
    },
  ];
  return blocks.slice(0, changed.length > 1 ? 2 : 1);
}

export const expansionSections: Sections<ExpansionDetails> = {
  expansion: (details) => [
    ...overview(details),
    ...errors(details),
    ...refinement(details),

    sensitivities(details),
    ...covariances(details),
    ...details.responses.slice(0, 10).flatMap(largestTerms),
  ],
};
