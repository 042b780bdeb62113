// Each method on a generated problem, and the figures that judge it. `solve` runs a deck.
import { designDeck, formOf, plainDeck, twoSolverDeck } from './decks.js';
import { problemOf } from './problems.js';

/** A bound on the error of a generated truth. */
const SLACK = 0.015;

function outcome({ probability, probability_interval: [low, high] }, truth) {
  const within = (a, b) => a <= truth * (1 + SLACK) && truth * (1 - SLACK) <= b;
  return {
    truth,
    probability,
    low,
    high,
    held: within(low, high),
    // Outside the interval made twice as wide, in logs, about the estimate.
    gross: probability > 0 ? !within(low ** 2 / probability, high ** 2 / probability) : !within(0, 2 * high),
  };
}

function levelStudy(deckOf, method) {
  return async (solve, problem, form, keywords = '') => {
    const results = await solve(deckOf(`${method} seed ${problem.seed} ${keywords}`, problem, form));
    return {
      warnings: results.warnings,
      runs: results.details.exact_runs ?? results.evaluations.total,
      outcomes: [outcome(results.responses[0].levels[0], problem.probability)],
    };
  };
}

/** The outcomes are those of a few designs of the default grid, the safest first. */
async function designStudy(solve, problem, form, keywords = '') {
  const { deck, truth } = designDeck(`design_reliability seed ${problem.seed} ${keywords}`, problem, form);
  const { responses, warnings, evaluations } = await solve(deck);
  const { designs } = responses[0].levels[0];
  const judged = [0, 0.05, 0.25, 0.5, 0.6, 0.75, 0.95, 1].map(
    (share) => designs[Math.round(share * (designs.length - 1))],
  );
  const outcomes = judged.map((design) => outcome(design, truth(design.point)));
  return { warnings, runs: evaluations.total, outcomes: outcomes.sort((a, b) => a.truth - b.truth) };
}

export const STUDIES = {
  design_reliability: designStudy,
  multicanonical: levelStudy(plainDeck, 'multicanonical'),
  'multicanonical local_gaussian_process': levelStudy(
    plainDeck,
    'multicanonical local_gaussian_process max_function_evaluations 1000',
  ),
  extended_chaos: levelStudy(plainDeck, 'extended_chaos parameter_variation 1e-6'),
  smc_regression: levelStudy(twoSolverDeck, 'smc_regression'),
};

/** A study that stops with an error counts as one that warns and gives no interval. */
export function study(method, seed, solve, keywords) {
  return STUDIES[method](solve, problemOf(seed), formOf(seed), keywords).catch((error) => ({
    warnings: [`stopped: ${error.message}`],
    stopped: true,
    outcomes: [],
  }));
}

function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Coverage and gross misses are over the studies that gave no warning. */
export function score(studies) {
  const quiet = studies.filter(({ warnings }) => warnings.length === 0);
  const outcomes = quiet.flatMap((one) => one.outcomes);
  const finished = studies.filter(({ stopped }) => !stopped);
  return {
    intervals: outcomes.length,
    held: outcomes.filter(({ held }) => held).length,
    gross: outcomes.filter(({ gross }) => gross).length,
    warned: finished.length - quiet.length,
    stopped: studies.length - finished.length,
    halfWidth: median(
      finished.flatMap((one) => one.outcomes).map(({ low, high, truth }) => (high - low) / 2 / truth),
    ),
    runs: median(finished.map(({ runs }) => runs)),
  };
}
