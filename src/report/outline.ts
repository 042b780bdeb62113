import type { EvaluationCounts, Results } from '../results/results.js';
import { counted } from '../text.js';
import type { Block } from './blocks.js';
import { methodSections } from './sections/index.js';
import { nestedSections } from './sections/nested.js';
import { tableOf } from './sections/parts.js';
import { responseSections } from './sections/responses.js';
import { surrogateSections } from './sections/surrogate.js';

type Section = (details: never, results: Results) => Block[];

/** The table pairs each section with the details of its kind, which a lookup cannot show the compiler. */
function sectionOf(
  sections: Readonly<Record<string, Section>>,
  details: { kind: string },
  results: Results,
): Block[] {
  return sections[details.kind](details as never, results);
}

/** Seed 0 stands for a study in which nothing is random. */
export function describeSeed({ seed }: Results): string {
  return seed === 0 ? '' : `, seed ${seed}`;
}

export function describeCost({ new: run, duplicate, failed, retries }: EvaluationCounts): string {
  const extras = [
    duplicate > 0 && `${counted(duplicate, 'more evaluation')} reused`,
    failed > 0 && `${failed} failed`,
    retries && counted(retries, 'retry', 'retries'),
  ];
  return [counted(run, 'simulator run'), ...extras.filter(Boolean)].join(', ');
}

/** Everything that a study has to show, in order. */
export function outline(results: Results): Block[] {
  const { details, models, interfaces } = results;
  return [
    ...responseSections(results),
    ...(details ? sectionOf(methodSections, details, results) : []),
    ...models.flatMap((model) => sectionOf({ ...surrogateSections, ...nestedSections }, model, results)),
    ...tableOf('Cost', interfaces.length > 1 ? interfaces : [], [
      ['interface', ({ id }) => id || 'NO_ID'],
      ['runs', (counts) => counts.new],
      ['reused', (counts) => counts.duplicate],
      ['failed', (counts) => counts.failed],
    ]),
  ];
}
