// What a study with a surrogate does before its chains, when its refinement runs out of runs, and after its chains.
import type { LocalProcessOptions } from '../../../grammar/methods/mmc.js';
import type { Random } from '../../numerics/random.js';
import { range } from '../../numerics/vector.js';
import type { Level, Tail } from '../../results/findings.js';
import type { SurrogateAudit } from '../../results/methods/mmc.js';
import { signOf } from '../levels.js';
import { audit, AUDIT_RUNS } from './audit.js';
import { explore, type Exploration, type Plan, type Reach } from './explore.js';
import type { Walk } from './flatten.js';
import type { Simulator } from './oracle.js';
import type { Settings } from './settings.js';
import { SurrogateOracle } from './surrogate-oracle.js';
import { survey } from './survey.js';

/** How many surveys come before the chains, and again before they start afresh on a smoother. */
const SURVEYS = 2;
/** With levels to answer, the shares of a limited budget that are spent by the end of refinement, and of fitting. */
const SHARES = { refining: 0.45, fitting: 0.6 };

export async function startSurrogate(
  options: LocalProcessOptions,
  settings: Settings,
  { simulator, plan, hasLevels }: { simulator: Simulator; plan: Plan; hasLevels: boolean },
  random: Random,
): Promise<SurrogateOracle> {
  const { initial, budget } = settings;
  const upTo = (share: number): number =>
    hasLevels ? initial + Math.floor(share * (budget - initial)) : budget;
  const limits = { refining: upTo(SHARES.refining), fitting: upTo(SHARES.fitting) };
  const oracle = await SurrogateOracle.start(options, simulator, { count: initial, budget: limits }, random);
  for (const round of range(settings.equalStart ? 0 : SURVEYS))
    await survey(oracle, plan, { extra: 0, modes: [] }, random.stream(`survey ${round}`));
  return oracle;
}

/** When refinement has run out of runs: a smoother, fitted around the levels, and what it says of the tails. */
export async function restartOnSmoother(
  oracle: SurrogateOracle,
  plan: Plan,
  earlier: Exploration,
  random: Random,
): Promise<Exploration> {
  const extra = Math.floor((oracle.budget.fitting - oracle.budget.refining) / SURVEYS);
  const modes = earlier.modes.filter((_, side) => hasRareLevel(plan.reaches[side], earlier)).flat();
  oracle.smooth();
  for (const round of range(extra > 0 ? SURVEYS : 0)) {
    await survey(oracle, plan, { extra, modes }, random.stream(`survey ${SURVEYS + round}`));
    oracle.smooth();
  }
  return explore(oracle, plan, random, earlier);
}

function hasRareLevel({ sign, level }: Reach, { quantiles }: Exploration): boolean {
  return level.threshold < sign * quantiles.at(0) || level.probability < 0.5;
}

/** One for each level that has states on both sides. The levels share what is left of the budget. */
export async function auditLevels(
  walk: Walk,
  { oracle, simulator }: { oracle: SurrogateOracle; simulator: Simulator },
  rows: readonly Level[],
  tail: Tail,
  random: Random,
): Promise<(SurrogateAudit | undefined)[]> {
  const audits = [];
  for (const [i, { response, probability, converged }] of rows.entries()) {
    const most = Math.min(AUDIT_RUNS, Math.floor((simulator.budget - simulator.runs) / (rows.length - i)));
    const sign = probability <= 0.5 ? signOf(tail) : -signOf(tail);
    const level = { response, sign, probability: Math.min(probability, 1 - probability) };
    audits.push(
      converged === false || most === 0
        ? undefined
        : await audit(walk, { oracle, simulator }, level, most, random),
    );
  }
  return audits;
}
