// The probability of one event as a function of the design (Koutsourelakis, 2007, section 3.2).
import type { Training } from '../../numerics/probit/candidates.js';
import type { Classifier } from '../../numerics/probit/classifier.js';
import { justAbove } from '../../numerics/rare-event.js';
import type { BoundedEstimate } from '../../numerics/small-probability.js';
import { normalCdf, normalDensity, normalQuantile } from '../../numerics/standard-normal.js';
import type { SubsetLevel } from '../../numerics/subset-simulation.js';
import { levelOf } from '../../numerics/subset-tail.js';
import { levelTraining, pooledTraining } from './training.js';

/** The event's probability at one design, from runs of that design alone. */
export interface Check extends BoundedEstimate {
  /** In the unit cube. */
  readonly design: Float64Array;
}

export interface Step {
  readonly threshold: number;
  readonly classifier: Classifier;
}

export interface Surface {
  /** The level bounds that lie above the threshold, then the threshold. */
  readonly steps: readonly Step[];
  /** Posterior draws of the probability at a design in the unit cube. */
  probabilities(design: Float64Array): Float64Array;
}

/** Where a check saw no failure, the probit is taken to lie about this far below its bound, give or take as much. */
const BELOW_BOUND = 0.5;

function observationOf({
  design,
  probability,
  coefficientOfVariation,
  interval,
}: Check): Training['observations'][number] {
  if (probability === 0)
    return { design, probit: normalQuantile(interval[1]) - BELOW_BOUND, deviation: BELOW_BOUND };
  if (probability === 1)
    return { design, probit: normalQuantile(interval[0]) + BELOW_BOUND, deviation: BELOW_BOUND };
  const probit = normalQuantile(probability);
  return { design, probit, deviation: (coefficientOfVariation * probability) / normalDensity(probit) };
}

/** The surfaces of one response. The points of `levels` are designs in the unit cube. */
export class Surfaces {
  /** For each level but the last, the classifier of passing it. */
  private readonly shared: Step[] = [];

  constructor(
    private readonly levels: readonly SubsetLevel[],
    private readonly independent: boolean,
    private readonly fit: (training: Training) => Promise<Classifier>,
  ) {}

  /** Some samples must lie on each side of the threshold. */
  async at(threshold: number, checks: readonly Check[]): Promise<Surface> {
    const k = levelOf(this.levels, threshold);
    for (let j = this.shared.length; j < k; j++) {
      const { bound } = this.levels[j + 1];
      this.shared.push({
        threshold: bound,
        classifier: await this.fit(this.training(j, -justAbove(-bound))),
      });
    }
    const training = this.training(k, threshold);
    const observations = [...checks.map(observationOf), ...training.observations];
    const steps = [
      ...this.shared.slice(0, k),
      { threshold, classifier: await this.fit({ ...training, observations }) },
    ];
    return {
      steps,
      probabilities: (design) =>
        steps
          .slice(this.independent ? 0 : -1)
          .map(({ classifier }) => classifier.probits(design).map(normalCdf))
          .reduce((product, factors) => product.map((value, i) => value * factors[i])),
    };
  }

  private training(level: number, threshold: number): Training {
    return this.independent
      ? levelTraining(this.levels, level, threshold)
      : pooledTraining(this.levels, threshold);
  }
}
