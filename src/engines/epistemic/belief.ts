// Belief and plausibility, from each cell's probability and the interval of a response over it.
// A cell counts for the belief in an event if it lies wholly within it, and for its plausibility if it meets it.
import type { LevelRequests, RequestedLevel } from '../../models/requested-levels.js';
import type { Distribution } from '../../numerics/distributions/distribution.js';
import { pointMasses } from '../../numerics/distributions/tabulated.js';
import { range, thin } from '../../numerics/vector.js';
import type { Interval, Tail } from '../../results/findings.js';
import type { EvidenceMapping, EvidenceSteps } from '../../results/methods/epistemic.js';
import { generalisedReliability, requestedProbability } from '../levels.js';

/** Each measure is the distribution of one end of the cells' intervals. */
class Measure {
  /** The responses at which it steps. */
  readonly steps: number[];
  private readonly distribution: Distribution;

  constructor(
    ends: readonly number[],
    probabilities: readonly number[],
    private readonly tail: Tail,
  ) {
    const order = range(ends.length).sort((a, b) => ends[a] - ends[b] || 0);
    const sorted = order.map((i) => ends[i]);
    this.distribution = pointMasses(
      sorted,
      order.map((i) => probabilities[i]),
    );
    this.steps = [...new Set(sorted)];
  }

  probability(response: number): number {
    return this.tail === 'cumulative'
      ? this.distribution.cdf(response)
      : this.distribution.survival(response);
  }

  /** The least response at which the measure has reached a probability. */
  response(probability: number): number {
    const { distribution } = this;
    return this.tail === 'cumulative'
      ? distribution.quantile(probability)
      : distribution.upperQuantile(probability);
  }

  thinned(most: number): EvidenceSteps {
    const response = thin(this.steps, most);
    return { response, probability: response.map((value) => this.probability(value)) };
  }
}

export interface Measures {
  readonly belief: Measure;
  readonly plausibility: Measure;
}

export function measuresOf(
  intervals: readonly Interval[],
  probabilities: readonly number[],
  tail: Tail,
): Measures {
  const [low, high] = [0, 1].map(
    (end) =>
      new Measure(
        intervals.map((interval) => interval[end]),
        probabilities,
        tail,
      ),
  );
  return tail === 'cumulative' ? { belief: high, plausibility: low } : { belief: low, plausibility: high };
}

function asTarget(probability: number, { target }: LevelRequests): number {
  return target === 'probability' ? probability : generalisedReliability(probability);
}

export function mapEvidence(
  { kind, value }: RequestedLevel,
  requests: LevelRequests,
  measures: Measures,
): EvidenceMapping {
  const asked = requestedProbability({ kind, value });
  const map = (measure: Measure): number =>
    asked === undefined ? asTarget(measure.probability(value), requests) : measure.response(asked);
  return {
    requested: kind,
    level: value,
    mapped_to: kind === 'response' ? requests.target : 'response',
    belief: map(measures.belief),
    plausibility: map(measures.plausibility),
  };
}

/** The events at the k-th response levels of all responses, combined cell by cell. */
export function systemEvidence(
  requests: LevelRequests,
  intervals: readonly (readonly Interval[])[],
  probabilities: readonly number[],
): EvidenceMapping[] {
  const components = requests.byResponse
    .map((levels, k) => ({ levels: levels.filter(({ kind }) => kind === 'response'), ends: intervals[k] }))
    .filter(({ levels }) => levels.length > 0);
  const shared = components.reduce((least, { levels }) => Math.min(least, levels.length), Infinity);
  const cumulative = requests.tail === 'cumulative';
  return range(shared).map((k) => {
    const [byLow, byHigh] = [0, 1].map((end) => {
      const total = probabilities.reduce((sum, probability, cell) => {
        const events = components.map(
          ({ levels, ends }) => ends[cell][end] <= levels[k].value === cumulative,
        );
        return (requests.system === 'series' ? events.includes(true) : !events.includes(false))
          ? sum + probability
          : sum;
      }, 0);
      return asTarget(Math.min(1, total), requests);
    });
    const [belief, plausibility] = cumulative ? [byHigh, byLow] : [byLow, byHigh];
    return { requested: 'response', level: k + 1, mapped_to: requests.target, belief, plausibility };
  });
}
