import { MethodError } from '../../errors.js';
import type { Request } from '../../models/model.js';
import type { PosteriorState } from '../../numerics/mcmc/tempered.js';
import type { Random } from '../../numerics/random.js';
import { range, stack } from '../../numerics/vector.js';
import type { Hyperparameter } from './hyperparameters.js';
import type { Misfit } from './misfit.js';
import { crossed, type Predictor, type Problem } from './problem.js';
import type { Space } from './space.js';

/** In each method, `values` are the parameters and then the hyperparameters. */
export interface Likelihood {
  readonly misfit: Misfit;
  /** The error multipliers come first. */
  readonly hyperparameters: readonly Hyperparameter[];
  log(predicted: Float64Array, values: Float64Array): number;
  /** The variance that a term's observations have beyond their measurement error. */
  extraVariance?(term: number, values: ArrayLike<number>): number;
}

/** A point of a chain. Its `point` is in the sampler's space, with the logarithms of the hyperparameters. */
export interface Draw extends PosteriorState {
  /** The parameters and hyperparameters in their own units. */
  readonly values: Float64Array;
  /** The log density over those, up to the evidence. */
  readonly logPosterior: number;
  /** The responses at each configuration. Empty where the prior is zero. */
  readonly predicted: Float64Array;
}

interface PosteriorParts {
  readonly problem: Problem;
  readonly predictor: Predictor;
  readonly likelihood: Likelihood;
  readonly space: Space;
  /** Counts the points at which the model ran, and those at which it gave no finite likelihood. */
  readonly tally: { runs: number; failures: number };
}

const NOTHING = new Float64Array(0);
const STARTING_TRIES = 30;

export function measurementLikelihood(misfit: Misfit, { prior }: Problem): Likelihood {
  return {
    misfit,
    hyperparameters: misfit.multipliers.priors,
    log: (predicted, values) => misfit.logLikelihood(predicted, values, prior.dimension),
  };
}

export class Posterior {
  /** How many of the values are parameters of the model. */
  readonly size: number;
  readonly dimension: number;
  /** How many predictions each point has. */
  readonly predictions: number;
  /** The highest point evaluated so far. */
  best: Draw | undefined;
  /** A chain never proposes a point twice, so the cache need not grow with it. */
  private readonly request: Request;

  constructor(readonly parts: PosteriorParts) {
    const { problem, likelihood } = parts;
    this.size = problem.prior.dimension;
    this.request = { once: true, withRespectTo: range(this.size) };
    this.dimension = this.size + likelihood.hyperparameters.length;
    this.predictions = likelihood.misfit.configurations.length * problem.width;
  }

  get descriptors(): string[] {
    const { problem, likelihood } = this.parts;
    return [...problem.parameters.list, ...likelihood.hyperparameters].map(({ descriptor }) => descriptor);
  }

  toPoint(values: Float64Array): Float64Array {
    const parameters = this.parts.space.fromPhysical(values.slice(0, this.size));
    return stack([parameters, values.slice(this.size).map(Math.log)]);
  }

  /** The draw at a point before the model has run: its densities are those of the prior. */
  locate(point: Float64Array): Draw {
    const { problem, space, likelihood } = this.parts;
    const { size, dimension } = this;
    const z = size === dimension ? point : point.slice(0, size);
    let values = space.toPhysical(z);
    let logPosterior = problem.prior.logDensity(values);
    let logPrior = space.logPrior(z, logPosterior);
    if (size < dimension) values = stack([values, point.slice(size).map(Math.exp)]);
    for (let i = size; i < dimension; i++) {
      const density = likelihood.hyperparameters[i - size].logDensity(values[i]);
      logPosterior += density;
      logPrior += density + point[i];
    }
    if (!Number.isFinite(logPrior + logPosterior)) logPrior = logPosterior = -Infinity;
    return {
      point,
      values,
      logDensity: logPrior,
      logPrior,
      logLikelihood: -Infinity,
      logPosterior,
      predicted: NOTHING,
    };
  }

  /** A located draw, given the model's responses there. */
  complete({ point, values, logPrior, logPosterior }: Draw, predicted: Float64Array): Draw {
    const found = this.parts.likelihood.log(predicted, values);
    const logLikelihood = Number.isFinite(found) ? found : -Infinity;
    const logDensity = logPrior + logLikelihood;
    return {
      point,
      values,
      logDensity,
      logPrior,
      logLikelihood,
      logPosterior: logPosterior + logLikelihood,
      predicted,
    };
  }

  /** The responses at every configuration, for each set of values in turn. */
  async predict(
    values: readonly ArrayLike<number>[],
    predictor = this.parts.predictor,
  ): Promise<Float64Array> {
    const { configurations } = this.parts.likelihood.misfit;
    return (await predictor.evaluate(crossed(values, this.size, configurations), this.request)).values;
  }

  /** The model does not run where the prior is zero. A caller that wants more of each run gives its own `predict`. */
  readonly target = async (
    points: Float64Array[],
    predict?: (values: Float64Array[]) => Promise<Float64Array>,
  ): Promise<Draw[]> => {
    const { tally } = this.parts;
    const located = points.map((point) => this.locate(point));
    const possible = located.filter(({ logPrior }) => logPrior > -Infinity);
    if (possible.length === 0) return located;
    const wanted = possible.map(({ values }) => values);
    const predicted = await (predict ? predict(wanted) : this.predict(wanted));
    tally.runs += possible.length;
    let next = 0;
    return located.map((draw) => {
      if (draw.logPrior === -Infinity) return draw;
      const done = this.complete(draw, predicted.slice(next, (next += this.predictions)));
      if (done.logLikelihood === -Infinity) tally.failures++;
      else if (!this.best || done.logPosterior > this.best.logPosterior) this.best = done;
      return done;
    });
  };

  /** Independent draws of the prior, as points of the sampler's space. */
  drawPrior(count: number, random: Random): Float64Array[] {
    const { problem, likelihood } = this.parts;
    return range(count).map(() => {
      const parameters = problem.prior.toPhysical(random.normals(this.size));
      return this.toPoint(stack([parameters, likelihood.hyperparameters.map(({ draw }) => draw(random))]));
    });
  }

  /** The deck's initial point, moved off any bound that it lies on. */
  initialValues(): Float64Array {
    const { problem, likelihood } = this.parts;
    const parameters = problem.parameters.list.map(({ initial }, i) => {
      const marginal = problem.prior.marginals[i];
      if (initial <= marginal.lower) return marginal.quantile(0.01);
      return initial >= marginal.upper ? marginal.upperQuantile(0.01) : initial;
    });
    return stack([parameters, likelihood.hyperparameters.map(({ initial }) => initial)]);
  }

  /** Draws at these points. Any that is impossible gives way to a draw of the prior, or at last to another of them. */
  async start(points: Float64Array[], random: Random): Promise<Draw[]> {
    const possible = (draws: Draw[]): Draw[] => draws.filter(({ logDensity }) => logDensity > -Infinity);
    const found = possible(await this.target(points));
    for (let tries = 0; tries < STARTING_TRIES && found.length < points.length; tries++)
      for (const draw of possible(await this.target(this.drawPrior(points.length - found.length, random))))
        found.push(draw);
    if (found.length === 0) throw impossible(this);
    return points.map((_, c) => found[c % found.length]);
  }
}

export function impossible({ parts: { tally } }: Posterior): MethodError {
  return new MethodError(
    `the model failed, or gave NaN or an infinity, at all ${tally.runs} points tried. Give an 'initial_point' at which it runs, or narrow the prior.`,
  );
}
