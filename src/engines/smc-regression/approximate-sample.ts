// The distribution of the approximate outputs, as a weighted sample: plain draws, and where a level lies in
// a tail, the conditional levels of subset simulation that start from those draws.
import { MethodError } from '../../errors.js';
import type { Random } from '../../numerics/random.js';
import { normalCdf, normalQuantile } from '../../numerics/standard-normal.js';
import { subsetSimulation } from '../../numerics/subset-simulation.js';
import { clamp, rowOf, sortedQuantile, stack, sum } from '../../numerics/vector.js';
import type { Solvers } from './solvers.js';

export interface Candidate {
  /** In standard normal space. Its first coordinate identifies it. */
  readonly point: Float64Array;
  readonly outputs: Float64Array;
  /** The plain draw from which its chains descend. Families are independent of one another. */
  readonly family: number;
}

/** A tail that must be sampled: the low values of `score`. */
export interface TailGoal {
  score(outputs: Float64Array): number;
  /** Values of the score that the exact response, which is the score plus `noise`, is to reach. */
  readonly thresholds: readonly number[];
  readonly noise: number;
  /** Probabilities that it is to reach. */
  readonly probabilities: readonly number[];
}

/** Draws from the inputs' distribution, given a condition of known probability. */
interface Stratum {
  readonly size: number;
  readonly probability: number;
  contains(outputs: Float64Array): boolean;
}

/** Subset simulation stops once this share of a level lies where the goal's probability comes from. */
const ENOUGH = 0.05;
const MOST_LEVELS = 12;
const SMALLEST_LEVEL = 50;

/** How many more levels of one tenth a goal needs, if the scores of a level go on as in a normal tail. */
function levelsNeeded(goal: TailGoal, scores: Float64Array, probability: number): number {
  const sorted = scores.toSorted();
  const [near, far] = [0.2, 0.01].map((p) => ({
    score: sortedQuantile(sorted, p),
    z: normalQuantile(p * probability),
  }));
  const slope = (near.score - far.score) / (near.z - far.z);
  if (!(slope > 0)) return 0;
  // The more noise there is, the less extreme are the scores behind an extreme response.
  const explained = 1 / (1 + (goal.noise / slope) ** 2);
  const depths = [
    ...goal.thresholds.map((threshold) => explained * (far.z + (threshold - far.score) / slope)),
    ...goal.probabilities.map((p) => Math.sqrt(explained) * normalQuantile(p)),
  ];
  const share = normalCdf(Math.min(0, ...depths)) / probability;
  return clamp(Math.ceil(Math.log10(ENOUGH / share)), 0, MOST_LEVELS);
}

export class ApproximateSample {
  readonly candidates: Candidate[] = [];
  runs = 0;
  /** How many runs gave no finite outputs. */
  failed = 0;
  private readonly strata: Stratum[] = [];
  private plain: Candidate[] = [];

  constructor(
    private readonly solvers: Solvers,
    private readonly random: Random,
  ) {}

  get subsetLevels(): number {
    return this.strata.length;
  }

  /** Each candidate weighs the inverse of the density with which all strata together cover it. */
  weights(): number[] {
    return this.candidates.map(({ outputs }) => {
      let cover = this.plain.length;
      for (const stratum of this.strata)
        if (stratum.contains(outputs)) cover += stratum.size / stratum.probability;
      return 1 / cover;
    });
  }

  async drawPlain(count: number): Promise<void> {
    if (count === 0) return;
    const { dimension } = this.solvers;
    const points = this.random.stream(this.runs).normals(count * dimension);
    for (const [i, outputs] of (await this.evaluate(points)).entries()) {
      if (!outputs) continue;
      const candidate = { point: rowOf(points, dimension, i), outputs, family: this.plain.length };
      this.plain.push(candidate);
      this.candidates.push(candidate);
    }
    if (this.plain.length >= SMALLEST_LEVEL / 2) return;
    throw new MethodError(
      `only ${this.plain.length} of ${this.runs} runs of the approximate models gave finite values`,
    );
  }

  /** Spends up to `budget` runs: on the tails that need it, or else on more plain draws. */
  async refine(goals: readonly TailGoal[], budget: number): Promise<void> {
    const end = this.runs + budget;
    const needs = goals.map((goal) => levelsNeeded(goal, this.scores(goal, this.plain), 1));
    for (const [i, goal] of goals.entries()) {
      const ahead = sum(needs.slice(i));
      if (needs[i] > 0) await this.descend(goal, Math.floor(((end - this.runs) * needs[i]) / ahead));
    }
    if (this.strata.length === 0) await this.drawPlain(end - this.runs);
  }

  /** One level at a time, since only the levels so far tell how many more must share the budget. */
  private async descend(goal: TailGoal, budget: number): Promise<void> {
    const { dimension } = this.solvers;
    const end = this.runs + budget;
    let [level, probability] = [this.plain, 1];
    for (let depth = 0; depth < MOST_LEVELS && end - this.runs >= SMALLEST_LEVEL; depth++) {
      const values = this.scores(goal, level);
      const ahead = clamp(levelsNeeded(goal, values, probability), 1, MOST_LEVELS - depth);
      const size = Math.max(SMALLEST_LEVEL, Math.floor((end - this.runs) / ahead));
      const seeds = Math.max(1, Math.round(Math.min(level.length, size) / 10));
      const known = new Map(level.map(({ point, outputs }) => [point[0], outputs]));
      const limitState = async (points: Float64Array): Promise<Float64Array> => {
        // Ties leave a level fewer seeds than planned, and so more steps than the budget holds.
        const found = await this.evaluate(points.subarray(0, (end - this.runs) * dimension));
        found.forEach((outputs, i) => outputs && known.set(points[i * dimension], outputs));
        return new Float64Array(points.length / dimension).map((_, i) =>
          found[i] ? goal.score(found[i]) : NaN,
        );
      };
      const settings = {
        dimension,
        samplesPerLevel: size + seeds,
        conditionalProbability: seeds / level.length,
        probability: 0,
        maxLevels: 2,
        first: { points: stack(level.map(({ point }) => point)), values },
      };
      const grown = (await subsetSimulation(limitState, settings, this.random.stream(this.runs))).levels.at(
        1,
      );
      if (!grown) return;
      level = Array.from(grown.parents, (parent, i) => {
        const point = rowOf(grown.points, dimension, i);
        return { point, outputs: known.get(point[0]) ?? level[parent].outputs, family: level[parent].family };
      });
      probability *= grown.probability;
      const { bound } = grown;
      this.strata.push({
        size: level.length,
        probability,
        contains: (outputs) => goal.score(outputs) < bound,
      });
      for (const candidate of level) this.candidates.push(candidate);
    }
  }

  private scores(goal: TailGoal, level: readonly Candidate[]): Float64Array {
    return Float64Array.from(level, ({ outputs }) => goal.score(outputs));
  }

  private async evaluate(points: Float64Array): Promise<(Float64Array | undefined)[]> {
    if (points.length === 0) return [];
    const rows = await this.solvers.approximate(this.solvers.physical(points));
    const finite = rows.map((row) => (row.every(Number.isFinite) ? row : undefined));
    this.runs += rows.length;
    this.failed += finite.filter((row) => !row).length;
    return finite;
  }
}
