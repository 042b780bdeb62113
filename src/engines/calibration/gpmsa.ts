// Kennedy and O'Hagan (2001): data = emulator + discrepancy + error. Both processes are integrated out, which
// leaves a Gaussian likelihood for each term. The emulator's own hyperparameters come from the runs alone.
import type { GaussianProcess } from '../../numerics/gaussian-process/gaussian-process.js';
import { cholesky, choleskySolve, logDeterminant, solveLower } from '../../numerics/matrix.js';
import { dot, extent, mean, range, rowOf, squaredDistance, variance } from '../../numerics/vector.js';
import type { ObservedDiscrepancy } from '../../results/methods/calibration.js';
import { placeOf, simulated, type Observation, type Term } from '../experiments/experiment.js';
import { logNormal, type Hyperparameter } from './hyperparameters.js';
import type { Misfit } from './misfit.js';
import type { Likelihood } from './posterior.js';
import { crossed, type Problem } from './problem.js';

/** One observed value. */
interface Entry {
  readonly experiment: number;
  readonly observation: Observation;
  readonly index: number;
  readonly configuration: number;
  readonly factor: number;
}

/** A term's observed values. `amplitude`, `length` and `noise` are positions among a draw's values. */
interface Group {
  readonly term: number;
  readonly entries: readonly Entry[];
  /** Between entries, over configuration and coordinates scaled to the unit cube. */
  readonly squaredGaps: Float64Array;
  /** For each response of the term, the entries that depend on it and how much. */
  readonly links: readonly { entry: number; weight: number }[][];
  readonly amplitude: number;
  readonly length?: number;
  readonly noise?: number;
}

/** Lognormal priors: amplitudes as a share of the response's spread over the runs, lengths of the data's range. */
const AMPLITUDE = { median: 0.05, spread: 2 };
const LENGTH = { median: 0.5, spread: 0.7 };

function gapsBetween(places: readonly (readonly number[])[]): Float64Array {
  const spans = range(places[0]?.length ?? 0).map((k) => extent(places.map((place) => place[k])));
  const scaled = places.map((place) => place.map((x, k) => x / (spans[k][1] - spans[k][0] || 1)));
  return Float64Array.from(scaled.flatMap((a) => scaled.map((b) => squaredDistance(a, b))));
}

function linksOf(entries: readonly Entry[], { length }: Term): Group['links'] {
  const links = range(length).map((): Group['links'][number] => []);
  entries.forEach(({ observation: { stencil }, index }, entry) => {
    links[stencil?.left[index] ?? index].push({ entry, weight: 1 - (stencil?.share[index] ?? 0) });
    if (stencil) links[stencil.left[index] + 1].push({ entry, weight: stencil.share[index] });
  });
  return links;
}

function errorCovariance(
  { observation: { factor, variances, values }, index }: Entry,
  other: number,
): number {
  if (factor) return dot(rowOf(factor, values.length, index), rowOf(factor, values.length, other));
  return index === other ? (variances?.[index] ?? 1) : 0;
}

export class KennedyOHagan implements Likelihood {
  readonly hyperparameters: Hyperparameter[];
  private readonly groups: Group[];

  constructor(
    readonly misfit: Misfit,
    private readonly problem: Problem,
    private readonly processes: readonly GaussianProcess[],
  ) {
    this.hyperparameters = [...misfit.multipliers.priors];
    this.groups = problem.terms.map((term, t) => this.groupOf(term, t));
  }

  private groupOf(term: Term, t: number): Group {
    const { experiments, which, factors } = this.misfit;
    const { descriptor, start, length } = term;
    const entries = experiments
      .flatMap(({ observations: { [t]: observation } }, experiment) =>
        observation.values.map((_, index) => {
          const factor = simulated(observation, factors, start, index);
          return { experiment, observation, index, configuration: which[experiment], factor };
        }),
      )
      .filter(({ factor }) => factor > 0);
    const squaredGaps = gapsBetween(
      entries.map(({ experiment, observation, index }) => [
        ...experiments[experiment].configuration,
        ...placeOf(observation.coordinates, observation.values.length, index),
      ]),
    );
    const spread = Math.sqrt(
      mean(this.processes.slice(start, start + length).map(({ values }) => variance(values))),
    );
    const add = (name: string, unit: number, prior: typeof LENGTH): number =>
      this.problem.prior.dimension -
      1 +
      this.hyperparameters.push(logNormal(`${descriptor}_${name}`, unit * prior.median, prior.spread));
    return {
      term: t,
      entries,
      squaredGaps,
      links: linksOf(entries, term),
      amplitude: add('discrepancy', spread || 1, AMPLITUDE),
      length: squaredGaps.some((gap) => gap > 0) ? add('length', 1, LENGTH) : undefined,
      noise: entries.some(({ observation }) => !observation.variances)
        ? add('noise', spread || 1, AMPLITUDE)
        : undefined,
    };
  }

  private discrepancyCovariance(
    { squaredGaps, amplitude, length }: Group,
    values: Float64Array,
  ): Float64Array {
    const decay = length === undefined ? 0 : 0.5 / values[length] ** 2;
    return squaredGaps.map((gap) => values[amplitude] ** 2 * Math.exp(-decay * gap));
  }

  /** The residuals, and the Cholesky factor of their covariance. Only its lower triangle is filled in. */
  private solve(
    group: Group,
    predicted: Float64Array,
    values: Float64Array,
  ): { residuals: Float64Array; root?: Float64Array } {
    const { entries, links, term, noise } = group;
    const { prior, terms, width } = this.problem;
    const { multipliers, configurations } = this.misfit;
    const n = entries.length;
    const covariance = this.discrepancyCovariance(group, values);
    const rows = configurations.map((configuration) => crossed([values], prior.dimension, [configuration]));
    links.forEach((linked, j) => {
      const process = this.processes[terms[term].start + j];
      const joint = linked.length > 0 ? rows.map((row) => process.predictJointly(row)) : [];
      const between = joint.map((a, c) => joint.slice(0, c + 1).map((b) => process.covariance(a, b)));
      for (const a of linked) {
        for (const b of linked) {
          const c = entries[a.entry].configuration;
          const d = entries[b.entry].configuration;
          covariance[a.entry * n + b.entry] += a.weight * b.weight * (c > d ? between[c][d] : between[d][c]);
        }
      }
    });
    entries.forEach((entry, a) => {
      const { experiment, observation } = entry;
      const multiplier =
        multipliers.priors.length > 0 ? values[prior.dimension + multipliers.of(experiment, term)] : 1;
      const scale = multiplier * (noise === undefined || observation.variances ? 1 : values[noise] ** 2);
      for (let b = a; b >= 0 && entries[b].experiment === experiment; b--)
        covariance[a * n + b] +=
          (scale * errorCovariance(entry, entries[b].index)) / (entry.factor * entries[b].factor);
    });
    const residuals = Float64Array.from(
      entries,
      ({ observation, index, configuration }) =>
        observation.values[index] -
        simulated(observation, predicted, configuration * width + terms[term].start, index),
    );
    return { residuals, root: cholesky(covariance, n) };
  }

  log(predicted: Float64Array, values: Float64Array): number {
    let twice = 0;
    for (const group of this.groups) {
      const { residuals, root } = this.solve(group, predicted, values);
      if (!root) return -Infinity;
      solveLower(root, residuals);
      twice +=
        dot(residuals, residuals) +
        logDeterminant(root, residuals.length) +
        residuals.length * Math.log(2 * Math.PI);
    }
    return -twice / 2;
  }

  extraVariance(term: number, values: ArrayLike<number>): number {
    return values[this.groups[term].amplitude] ** 2;
  }

  /** The discrepancy at each observed value: its conditional moments, averaged over some draws of the posterior. */
  discrepancies(draws: readonly { values: Float64Array; predicted: Float64Array }[]): ObservedDiscrepancy[] {
    return this.groups.flatMap((group) => {
      const n = group.entries.length;
      const conditionals = draws.flatMap(({ values, predicted }) => {
        const { residuals, root } = this.solve(group, predicted, values);
        if (!root) return [];
        const prior = this.discrepancyCovariance(group, values);
        const weights = choleskySolve(root, residuals);
        return [
          range(n).map((a) => {
            const explained = solveLower(root, rowOf(prior, n, a).slice());
            return {
              centre: dot(rowOf(prior, n, a), weights),
              spread: prior[a * n + a] - dot(explained, explained),
            };
          }),
        ];
      });
      const { descriptor, isField } = this.problem.terms[group.term];
      return group.entries.map(({ experiment, index }, a) => {
        const centres = conditionals.map((all) => all[a].centre);
        return {
          descriptor: isField ? `${descriptor}_${index + 1}` : descriptor,
          experiment: experiment + 1,
          mean: mean(centres),
          std_dev: Math.sqrt(mean(conditionals.map((all) => all[a].spread)) + variance(centres)),
        };
      });
    });
  }
}
