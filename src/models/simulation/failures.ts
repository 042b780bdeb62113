// What `failure_capture` does about a run that failed, and what the user is told.
import type { Answer, Failure, Signature } from '../../interfaces/simulator.js';
import { printable } from '../../text.js';

/** The outcome of one run. */
export type Attempt = { readonly answer: Answer } | { readonly failure: Failure };

const SHOWN_INPUTS = 20;
/** Dakota's limit on the failures of one continuation. */
const MOST_HALVINGS = 10;

function indented(text: string): string {
  return text.trimEnd().replace(/^/gm, '    ');
}

export function describeFailure(
  id: number,
  point: Float64Array,
  { variables }: Signature,
  failure: Failure,
): string {
  const inputs = variables
    .slice(0, SHOWN_INPUTS)
    .map(({ descriptor, labels }, i) => `${descriptor} = ${labels ? `'${labels[point[i]]}'` : point[i]}`);
  if (variables.length > SHOWN_INPUTS) inputs.push(`and ${variables.length - SHOWN_INPUTS} more`);
  const lines = [`evaluation ${id} failed: ${failure.cause}`, `  inputs: ${inputs.join(', ')}`];
  if (failure.command) lines.push(`  command: ${failure.command}`);
  if (failure.output?.trim()) lines.push('  its output ends:', indented(failure.output));
  if (failure.keptAt) lines.push(`  its files are kept in ${failure.keptAt}`);
  return printable(lines.join('\n'));
}

/** Runs a point again, up to `times` times. `run` gives undefined once the study has stopped. */
export async function retry(
  first: Failure,
  times: number,
  run: (last: Failure) => Promise<Attempt | undefined>,
): Promise<Attempt> {
  let failure = first;
  for (let i = 0; i < times; i++) {
    const attempt = await run(failure);
    if (!attempt) break;
    if ('answer' in attempt) return attempt;
    failure = attempt.failure;
  }
  return { failure };
}

/**
 * Marches from a point that ran to the one that failed, for a solver that starts from its last solution.
 * The step is halved at each failure. Discrete variables have the target's values throughout.
 */
export async function continuation(
  first: Failure,
  source: Float64Array,
  target: Float64Array,
  { variables }: Signature,
  run: (point: Float64Array, isTarget: boolean) => Promise<Attempt | undefined>,
): Promise<Attempt> {
  let failure = first;
  let reached = 0;
  for (let step = 0.5; step >= 2 ** -MOST_HALVINGS;) {
    const share = Math.min(1, reached + step);
    const between = (x: number, i: number): number =>
      variables[i].domain === 'continuous' ? source[i] + share * (x - source[i]) : x;
    const attempt = await run(share === 1 ? target : target.map(between), share === 1);
    if (!attempt) break;
    if ('failure' in attempt) [failure, step] = [attempt.failure, step / 2];
    else if (share === 1) return attempt;
    else reached = share;
  }
  return { failure };
}
