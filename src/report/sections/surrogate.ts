import type { CrossValidation, SurrogateSummary } from '../../results/surrogate.js';
import { counted } from '../../text.js';
import type { Block, Sections } from '../blocks.js';
import { MOST_PLOTTED, tableOf } from './parts.js';

export function crossValidationTable(errors: readonly CrossValidation[]): Block[] {
  return tableOf('Cross-validation error of the surrogate', errors, [
    ['response', ({ descriptor }) => descriptor],
    ['root mean square', ({ error }) => error],
    ['over std dev', ({ relative_error }) => relative_error],
  ]);
}

function account({ id, type, calls, builds, points }: SurrogateSummary): string {
  const sources = Object.entries(points).filter(([, count]) => count > 0);
  const total = counted(points.imported + points.recorded + points.new, 'point');
  const from = `from ${total} (${sources.map(([source, count]) => `${count} ${source}`).join(', ')})`;
  const built =
    builds === 0 ? 'never built' : builds === 1 ? `built ${from}` : `built ${builds} times, last ${from}`;
  return `Surrogate${id && ` '${id}'`}: ${type}, ${built}. It answered ${counted(calls, 'call')}, which are not simulator runs.`;
}

function metricsTable({ metrics }: SurrogateSummary): Block[] {
  const rows = metrics.flatMap(({ values, ...rest }) =>
    Object.entries(values).map(([name, value]) => ({ ...rest, name, value })),
  );
  return tableOf('Metrics of the surrogate', rows, [
    ['response', ({ descriptor }) => descriptor],
    ['points', ({ points }) => points],
    ['metric', ({ name }) => name],
    ['value', ({ value }) => value],
  ]);
}

function parityPlots({ held_out }: SurrogateSummary): Block[] {
  return held_out.slice(0, MOST_PLOTTED).map(({ descriptor, observed, predicted }) => {
    const ends = [Math.min(...observed), Math.max(...observed)];
    return {
      kind: 'plot',
      title: `Cross-validation of ${descriptor}`,
      x: { label: 'simulated' },
      y: { label: 'predicted without that run' },
      marks: [
        { kind: 'line', x: ends, y: ends },
        { kind: 'dots', x: observed, y: predicted },
      ],
    };
  });
}

export const surrogateSections: Sections<SurrogateSummary> = {
  surrogate: (summary) => [
    { kind: 'text', text: account(summary) },
    ...crossValidationTable(summary.cross_validation),
    ...metricsTable(summary),
    ...parityPlots(summary),
  ],
};
