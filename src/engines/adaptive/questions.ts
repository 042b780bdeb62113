// The levels that a method refines its surrogate for, one by one.
import type { LevelOptions } from '../../../grammar/methods/common.js';
import type { LevelRequests } from '../../models/requested-levels.js';
import type { Findings, Level } from '../../results/findings.js';
import type { Setup } from '../engine.js';
import { allConverged, levelName, requestedProbability, systemProbabilities } from '../levels.js';
import type { Question } from './event.js';
import { LEAST_PROBABILITY } from './surrogate-tail.js';

export function questionsOf(options: LevelOptions, { check }: Setup, levels: LevelRequests): Question[] {
  const questions = levels.byResponse.flatMap((asked, response) =>
    asked.map((level) => ({ response, level, tail: levels.tail })),
  );
  for (const { level } of questions) {
    const probability = requestedProbability(level) ?? 0.5;
    if (Math.min(probability, 1 - probability) >= LEAST_PROBABILITY) continue;
    throw check.error(
      options,
      `${level.kind}_levels`,
      `the level ${level.value} stands for a probability within ${LEAST_PROBABILITY} of 0 or 1, which is beyond this method's reach`,
      'Remove it.',
    );
  }
  return questions;
}

/** Names a question in a message. */
export function nameOf({ response, level }: Question, descriptors: readonly string[]): string {
  return levelName(level, descriptors[response]);
}

/** The common findings, from one row for each question. */
export function gatherRows(
  levels: LevelRequests,
  descriptors: readonly string[],
  rows: readonly Level[],
): Findings {
  let next = 0;
  const responses = descriptors.map((descriptor, k) => ({
    descriptor,
    levels: rows.slice(next, (next += levels.byResponse[k].length)),
  }));
  return {
    responses,
    distribution: levels.tail,
    converged: allConverged(responses),
    system: systemProbabilities(levels, responses),
  };
}
