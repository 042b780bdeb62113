// Where a jump, noise or many kinks keep a surrogate's bounds wide, further runs are better spent on measuring
// its error than on refining it. They are an importance sample of the points whose sign is in doubt, and the
// mean of the weighted mistakes is an unbiased correction to the surrogate's probability.
import type { Random } from '../../../numerics/random.js';
import { selectRows } from '../../../numerics/rare-event.js';
import { resample } from '../../../numerics/smc/weights.js';
import { dot, mean, sum } from '../../../numerics/vector.js';
import { boundsOf, doubtsOf, type Correction, type Event } from '../event.js';
import type { Beliefs } from '../limit-surrogate.js';
import type { Population } from '../population.js';

const LEAST_RUNS = 20;
/** Mistakes that are added to those seen, so that a lucky start does not pass for precision. */
const IMAGINED_MISTAKES = 1.5;

export class Audit {
  /** For each run, its row of the population and its place among all the runs. */
  private readonly drawn: { row: number; run: number }[] = [];
  /** The sampling density over the input density, up to the factor `mass`. */
  private readonly tilts: Float64Array;
  private readonly mass: number;
  private readonly probability: number;

  constructor(
    private readonly event: Event,
    private readonly population: Population,
    private readonly beliefs: Beliefs,
  ) {
    this.tilts = doubtsOf(beliefs).map(Math.sqrt);
    this.mass = dot(population.weights, this.tilts);
    this.probability = boundsOf(population, beliefs).probability;
  }

  get count(): number {
    return this.drawn.length;
  }

  /** Points that are to become the runs from `first` on. */
  draw(count: number, first: number, random: Random): Float64Array {
    const { points, weights } = this.population;
    const logWeights = weights.map((weight, i) => Math.log(weight * this.tilts[i]));
    const rows = Array.from(resample(logWeights, random, count));
    this.drawn.push(...rows.map((row, i) => ({ row, run: first + i })));
    return selectRows({ points, values: weights }, rows).points;
  }

  /** From the response's value at every run. Undefined while there are too few. */
  correction(values: Float64Array): Correction | undefined {
    if (this.count < LEAST_RUNS) return undefined;
    const { threshold, side } = this.event;
    const mistakes = this.drawn.map(({ row, run }) => {
      const inside = Number(values[run] <= threshold === (side === 1));
      return Number.isNaN(values[run])
        ? 0
        : (inside - Number(this.beliefs.means[row] <= 0)) / this.tilts[row];
    });
    const shift = mean(mistakes);
    const squares = sum(mistakes.map((mistake) => (mistake - shift) ** 2)) + IMAGINED_MISTAKES;
    const corrected = this.probability + this.mass * shift;
    if (!(corrected > 0)) return undefined;
    return {
      factor: corrected / this.probability,
      relativeError: (this.mass * Math.sqrt(squares)) / this.count / corrected,
    };
  }
}
