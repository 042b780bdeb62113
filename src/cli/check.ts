import type { Block } from '../report/blocks.js';
import { tableOf } from '../report/sections/parts.js';
import { drawBlocks, type Style } from '../report/terminal.js';
import { describeStudy } from '../study/describe.js';
import type { Study } from '../study/study.js';
import { counted, printable } from '../text.js';

function describeRuns({ runs, top, simulators }: Study): string {
  if (runs === undefined) return 'The number of runs depends on the results.';
  const restored = simulators.evaluators.reduce((total, { cache }) => total + cache.restored, 0);
  const what = top.model.interface
    ? counted(runs, 'run')
    : `${counted(runs, 'evaluation')} of the ${top.model.options.type.kind} model`;
  const differences = ['numerical', 'mixed'].includes(top.model.responses.gradients)
    ? ', and more for any finite differences'
    : '';
  return `${what} to come${differences}${restored > 0 ? `, less those among the ${restored} in the restart file` : ''}.`;
}

/** What `--check` prints: the study graph, the variables and the runs to come. */
export function checkReport(study: Study, style: Style): string {
  const { graph, variables } = describeStudy(study);
  const tables = variables.flatMap(({ owner, list }): Block[] =>
    tableOf(owner ? `Variables of model '${owner}'` : 'Variables', list, [
      ['name', (v) => v.descriptor],
      ['type', (v) => v.type],
      ['mean', (v) => (v.role === 'aleatory' && !v.labels ? v.distribution?.mean : undefined)],
      [
        'std dev',
        (v) => (v.role === 'aleatory' && !v.labels ? v.distribution?.standardDeviation : undefined),
      ],
      ['lower', (v) => v.labels?.[v.lower] ?? v.lower],
      ['upper', (v) => v.labels?.[v.upper] ?? v.upper],
      ['initial', (v) => v.labels?.[v.initial] ?? v.initial],
    ]),
  );
  const verdict = `${study.deck.complaints.source.name} has no errors. ${describeRuns(study)}`;
  return `${[printable(graph.join('\n')), ...drawBlocks(tables, style), verdict].join('\n\n')}\n`;
}
