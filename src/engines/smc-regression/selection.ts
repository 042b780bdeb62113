// Where the exact runs go. A candidate is chosen by its approximate outputs alone, so that the exact
// response, given those, keeps its distribution.
import type { Random } from '../../numerics/random.js';
import { resample } from '../../numerics/smc/weights.js';
import { squaredDistance, subsample, sum } from '../../numerics/vector.js';
import type { Level, Tail } from '../../results/findings.js';
import { credible } from '../ensemble.js';
import type { Candidate } from './approximate-sample.js';
import type { Cell } from './cells.js';
import type { Predictive } from './predictive.js';
import type { Member, Pair, PredictorSpace } from './predictor-space.js';

/** The quantiles 1 % and 99 % of equation 2.44. */
const BAND = 0.98;
/** The share of the runs that serve the moments and the body of the distribution, when there are levels too. */
const BODY_SHARE = 0.2;

function normalised(scores: readonly number[], share: number): number[] {
  const total = sum(scores);
  return scores.map((score) => (total > 0 ? (share * score) / total : 0));
}

/** Equation 2.44 for each cell, with an equal say for every level. */
export function activeScores(
  { cells, ...predictive }: Predictive,
  levels: readonly Level[],
  tail: Tail,
): number[] {
  const mixtures = subsample(predictive.mixtures, 250);
  const scoresOf = (draws: (cell: number) => number[]): number[] =>
    cells.map(({ mass }, c) => {
      const [low, high] = credible(draws(c), BAND).interval;
      return (high - low) * mass;
    });
  const parts = levels.map(({ response }) => {
    const scores = scoresOf((c) => mixtures.map((mixture) => mixture.cellProbability(c, response, tail)));
    return normalised(scores, (1 - BODY_SHARE) / levels.length);
  });
  const body = normalised(
    scoresOf((c) => mixtures.map(({ means }) => means[c])),
    BODY_SHARE,
  );
  return normalised(
    body.map((score, c) => score + sum(parts.map((part) => part[c]))),
    1,
  );
}

/** Hands out each candidate once. */
export class Selector {
  private readonly taken = new Set<number>();
  private readonly takenByFamily = new Map<number, number>();

  constructor(private readonly random: Random) {}

  /** Each is as far as can be from the pairs and the earlier choices. The responses take turns. */
  spread(spaces: readonly PredictorSpace[], pairs: readonly Pair[], count: number): Candidate[] {
    const earlier = pairs.map(({ approximate }) => approximate);
    const chosen: Candidate[] = [];
    while (chosen.length < count) {
      const space = spaces[earlier.length % spaces.length];
      const points = earlier.map((outputs) => space.scaled(outputs));
      const gaps = space.cells.map((cell) => ({
        cell,
        gap: points.reduce((least, x) => Math.min(least, squaredDistance(x, cell.centre)), 1e9 + cell.mass),
      }));
      const candidate = this.take(
        gaps.sort((a, b) => b.gap - a.gap).find(({ cell }) => this.isOpen(cell))?.cell,
      );
      if (!candidate) break;
      chosen.push(candidate);
      earlier.push(candidate.outputs);
    }
    return chosen;
  }

  /** In proportion to the scores, which spreads a batch where the highest score would pile it on one spot. */
  proportional(cells: readonly Cell<Member>[], scores: readonly number[], count: number): Candidate[] {
    const chosen: Candidate[] = [];
    while (chosen.length < count) {
      const logScores = cells.map((cell, c) =>
        this.isOpen(cell) ? Math.log(scores[c] + 1e-300) : -Infinity,
      );
      if (logScores.every((score) => score === -Infinity)) break;
      const picks = resample(logScores, this.random, count - chosen.length);
      for (const i of this.random.permutation(picks.length)) {
        const candidate = this.take(cells[picks[i]]);
        if (candidate) chosen.push(candidate);
      }
    }
    return chosen;
  }

  private isOpen({ members }: Cell<Member>): boolean {
    return members.some(({ candidate }) => !this.taken.has(candidate.point[0]));
  }

  /** Points of one family have correlated noise, so it takes one of the family that has given fewest. */
  private take(cell?: Cell<Member>): Candidate | undefined {
    const open = (cell?.members ?? [])
      .map(({ candidate }) => candidate)
      .filter(({ point }) => !this.taken.has(point[0]));
    if (open.length === 0) return undefined;
    const given = ({ family }: Candidate): number => this.takenByFamily.get(family) ?? 0;
    const fewest = open.reduce((least, candidate) => Math.min(least, given(candidate)), Infinity);
    const fresh = open.filter((candidate) => given(candidate) === fewest);
    const candidate = fresh[this.random.index(fresh.length)];
    this.taken.add(candidate.point[0]);
    this.takenByFamily.set(candidate.family, fewest + 1);
    return candidate;
  }
}
