// DREAM (Vrugt et al., 2009). Differences come from an archive of past states (ter Braak and Vrugt, 2008),
// so that a whole generation can run at once without breaking detailed balance, and three chains suffice.
import type { Random } from '../random.js';
import { argMax, mean, range, sum, variance } from '../vector.js';
import { accepts, type Kernel, type State, type Target } from './chain.js';
import { splitRHat } from './diagnostics.js';
import { optimalScaling } from './proposal.js';

export interface DreamSettings {
  /** How many crossover probabilities to choose among: 1/n, 2/n, ..., 1. */
  readonly crossovers: number;
  /** The most pairs whose differences make up a jump. */
  readonly pairs: number;
  /** Tuning ends once every R-hat is below this. */
  readonly threshold: number;
  /** Every so many generations, jump by a whole difference, which can reach another mode. Zero for never. */
  readonly jumpPeriod: number;
}

const TEST_PERIOD = 20;
const LEAST_TESTED = 40;
const LEAST_ACCEPTANCE = 0.2;

export class Dream<S extends State> {
  /** The generation at which the Gelman-Rubin test was passed. */
  convergedAt: number | undefined;
  /** How often a chain that lagged far behind was moved to the best one. */
  resets = 0;
  readonly crossoverProbabilities: number[];
  private readonly dimension: number;
  /** Every `stride`-th generation. Only the later half is used. */
  private history: (readonly S[])[] = [];
  private stride = 1;
  private generation = 0;
  private spread: number[];
  private logShrink = 0;
  private readonly jumped: { distance: number; count: number }[];

  /** `seeds` are dispersed points, as from the prior, that stand in for the archive until it has filled. */
  constructor(
    private readonly target: Target<S>,
    private readonly seeds: readonly Float64Array[],
    private readonly settings: DreamSettings,
  ) {
    this.dimension = seeds[0].length;
    this.crossoverProbabilities = range(settings.crossovers).map(() => 1 / settings.crossovers);
    this.jumped = range(settings.crossovers).map(() => ({ distance: 0, count: 0 }));
    this.spread = this.deviations(seeds);
  }

  readonly kernel: Kernel<S> = async (states, random) => {
    const { jumpPeriod, crossovers } = this.settings;
    this.generation++;
    const long = jumpPeriod > 0 && this.generation % jumpPeriod === 0;
    const choices = states.map(() => (long ? crossovers - 1 : this.chooseCrossover(random)));
    const tried = await this.target(
      states.map(({ point }, c) => this.jump(point, (choices[c] + 1) / crossovers, long, random)),
    );
    const next = tried.map((state, c) =>
      accepts(state.logDensity - states[c].logDensity, random) ? state : states[c],
    );
    if (!long) this.scoreJumps(states, next, choices);
    this.remember(next);
    return this.convergedAt === undefined && this.generation % TEST_PERIOD === 0 ? this.tune(next) : next;
  };

  private deviations(points: readonly Float64Array[]): number[] {
    return range(this.dimension).map((i) => Math.sqrt(variance(points.map((point) => point[i]))));
  }

  private chooseCrossover(random: Random): number {
    let rest = random.uniform();
    return Math.max(
      0,
      this.crossoverProbabilities.findIndex((probability) => (rest -= probability) < 0),
    );
  }

  private archived(random: Random): Float64Array {
    const { history, seeds } = this;
    const recent = history.length >> 1;
    if (recent === 0 || recent * history[0].length < seeds.length * random.uniform())
      return seeds[random.index(seeds.length)];
    const generation = history[history.length - 1 - random.index(recent)];
    return generation[random.index(generation.length)].point;
  }

  private jump(from: Float64Array, crossover: number, long: boolean, random: Random): Float64Array {
    const moving: number[] = [];
    for (let i = 0; i < this.dimension; i++) if (random.uniform() < crossover) moving.push(i);
    if (moving.length === 0) moving.push(random.index(this.dimension));
    const pairs = long ? 1 : 1 + random.index(this.settings.pairs);
    // One stretch for all coordinates, since one each would step off a narrow ridge.
    const stretch = Math.exp(this.logShrink) * (0.9 + 0.2 * random.uniform());
    const rate = long ? 1 : stretch * Math.sqrt(optimalScaling(moving.length) / (2 * pairs));
    const point = from.slice();
    for (let pair = 0; pair < pairs; pair++) {
      const a = this.archived(random);
      const b = this.archived(random);
      for (const i of moving) point[i] += rate * (a[i] - b[i]);
    }
    for (const i of moving) point[i] += 1e-6 * this.spread[i] * random.normal();
    return point;
  }

  /** Credits each crossover with the distance it gained, and shortens the jumps while too few succeed. */
  private scoreJumps(before: readonly S[], after: readonly S[], choices: readonly number[]): void {
    let moves = 0;
    after.forEach((state, c) => {
      const record = this.jumped[choices[c]];
      record.count++;
      if (state === before[c]) return;
      moves++;
      for (let i = 0; i < this.dimension; i++)
        record.distance += ((state.point[i] - before[c].point[i]) / this.spread[i]) ** 2;
    });
    const gain = Math.min(1, 3 * this.generation ** -0.6);
    this.logShrink = Math.min(0, this.logShrink + gain * (moves / after.length - LEAST_ACCEPTANCE));
  }

  private remember(states: readonly S[]): void {
    if (this.generation % this.stride !== 0) return;
    this.history.push(states);
    if (this.history.length < Math.max(512, 16 * this.dimension)) return;
    this.history = this.history.filter((_, k) => k % 2 === 1);
    this.stride *= 2;
  }

  private tune(states: S[]): S[] {
    const recent = this.history.slice(this.history.length >> 1);
    const spread = this.deviations(recent.flat().map(({ point }) => point));
    this.spread = spread.map((deviation, i) => deviation || this.spread[i]);
    const gains = this.jumped.map(({ distance, count }) => distance / Math.max(1, count));
    const total = sum(gains);
    // A tenth is shared equally, so that a crossover that starts badly is still tried.
    if (total > 0)
      gains.forEach(
        (gain, k) => (this.crossoverProbabilities[k] = (0.9 * gain) / total + 0.1 / gains.length),
      );

    const mixed = (i: number): boolean =>
      splitRHat(states.map((_, c) => Float64Array.from(recent, (generation) => generation[c].point[i]))) <
      this.settings.threshold;
    if (recent.length < LEAST_TESTED || !range(this.dimension).every(mixed)) return this.rescue(states);
    this.convergedAt = this.generation;
    return states;
  }

  /** Among draws from one mode, the log density has a standard deviation of about sqrt(d / 2). */
  private rescue(states: S[]): S[] {
    const latest = this.history.slice(-TEST_PERIOD / 2);
    const heights = states.map((_, c) => mean(latest.map((generation) => generation[c].logDensity)));
    const best = argMax(heights);
    return states.map((state, c) => {
      if (!(heights[c] < heights[best] - 20 - 2 * this.dimension)) return state;
      this.resets++;
      return states[best];
    });
  }
}
