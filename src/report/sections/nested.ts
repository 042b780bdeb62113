import type { NestedSummary } from '../../results/nested.js';
import { counted } from '../../text.js';
import type { Block, Sections } from '../blocks.js';
import { MOST_RESPONSES, table } from './parts.js';

function horsetailPlots({ horsetails, distribution }: NestedSummary): Block[] {
  return horsetails.slice(0, MOST_RESPONSES).map(({ descriptor, curves }) => ({
    kind: 'plot',
    title: `Horsetail of ${descriptor}, from ${counted(curves.length, 'inner study', 'inner studies')}`,
    x: { label: descriptor },
    y: { label: distribution === 'cumulative' ? 'probability of at most' : 'probability of exceeding' },
    marks: [
      {
        kind: 'family',
        curves: curves.map(({ response, probability }) => ({ x: response, y: probability })),
      },
    ],
  }));
}

export const nestedSections: Sections<NestedSummary> = {
  nested(summary) {
    const { id, method, studies, variables, statistics } = summary;
    const name = id ? `nested model '${id}'` : 'the nested model';
    return [
      {
        kind: 'table',
        title: `Variables of ${name}`,
        head: ['outer variable', 'sets'],
        rows: variables.map(({ descriptor, sets }) => [descriptor, sets]),
      },
      ...table(
        `Statistics over ${counted(studies, 'inner study', 'inner studies')} by ${method}`,
        ['column', 'statistic', 'least', 'greatest', 'inner error'],
        statistics.map(({ name, interval, error }, i) => [i + 1, name, ...interval, error]),
      ),
      ...horsetailPlots(summary),
    ];
  },
};
