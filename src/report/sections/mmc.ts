import type { MulticanonicalDetails, MulticanonicalResponse } from '../../results/methods/mmc.js';
import type { Results } from '../../results/results.js';
import { counted, rounded } from '../../text.js';
import type { Block, Sections } from '../blocks.js';
import { decimals, joinedDots, plot } from './parts.js';

const ORDINALS = ['variance', 'third', 'fourth', 'fifth'];

function cost({ descriptor, simulator_runs, surrogate }: MulticanonicalResponse): Block {
  const runs = `${descriptor} took ${counted(simulator_runs, 'simulator run')}`;
  if (!surrogate) return { kind: 'text', text: `${runs}.` };
  const { calls, initial_runs, exploring_runs, doubtful_runs, random_runs, random_misassigned, audits } =
    surrogate;
  const audited = audits.map(
    ({ response, runs, factor }) =>
      ` At ${rounded(response, 5)}, ${runs} more corrected the probability by a factor of ${rounded(factor, 3)}.`,
  );
  return {
    kind: 'text',
    text:
      `${runs} and ${counted(calls, 'surrogate call')}. Of the runs, ${initial_runs} came first, ${exploring_runs} explored the tails, ${doubtful_runs} settled ` +
      `a doubt and ${random_runs} were random checks, which found ${counted(random_misassigned, 'wrong bin')}.${audited.join('')}`,
  };
}

function plots({ descriptor, edges, iterations }: MulticanonicalResponse): Block[] {
  const centres = edges.slice(1).map(({ response }, i) => (response + edges[i].response) / 2);
  const stages = [...new Set([0, 1, iterations.length - 1])].filter((k) => k < iterations.length);
  return [
    plot(
      `Visits to the bins of ${descriptor}`,
      descriptor,
      'visits',
      stages.map((k) => ({
        kind: 'line',
        label: `iteration ${k + 1}`,
        x: centres,
        y: iterations[k].histogram,
      })),
    ),
    plot(
      `Flatness for ${descriptor}`,
      'iteration',
      'fewest visits over mean visits',
      joinedDots(
        iterations.map((_, k) => k + 1),
        iterations.map(({ flatness }) => flatness),
      ),
    ),
  ];
}

function response(details: MulticanonicalResponse, results: Results): Block[] {
  const { descriptor, range, below, above, iterations, central_moment_errors } = details;
  const moments = results.responses.find((found) => found.descriptor === descriptor)?.central_moments ?? [];
  return [
    {
      kind: 'table',
      title: `Errors in the central moments of ${descriptor}`,
      head: ['moment', 'value', 'standard error'],
      rows: moments.map((moment, k) => [ORDINALS[k], moment, central_moment_errors[k]]),
    },
    {
      kind: 'table',
      title: `Probability outside the range of ${descriptor}`,
      head: ['side', 'end', 'probability', '95% interval'],
      rows: [
        ['below', range[0], below.probability, below.probability_interval],
        ['above', range[1], above.probability, above.probability_interval],
      ],
    },
    {
      kind: 'table',
      title: `Iterations for ${descriptor}`,
      head: ['iteration', 'steps', 'runs', 'acceptance', 'bins', 'flatness'],
      rows: iterations.map((row, k) => [
        k + 1,
        row.steps,
        row.simulator_runs,
        decimals(row.acceptance),
        row.bins_visited,
        decimals(row.flatness),
      ]),
      barColumn: 5,
    },
    cost(details),
    ...plots(details),
  ];
}

export const multicanonicalSections: Sections<MulticanonicalDetails> = {
  multicanonical: (details, results) => details.responses.flatMap((each) => response(each, results)),
};
