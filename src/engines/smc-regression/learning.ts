// The order of the work. Nothing in it depends on `truth_samples` but where it stops, so a larger budget asks
// for the same runs first, and the restart file answers those.
import type { SmcRegressionOptions } from '../../../grammar/methods/smc-regression.js';
import type { LevelRequests } from '../../models/requested-levels.js';
import { normalCdf } from '../../numerics/standard-normal.js';
import { mean, rowOf, stack } from '../../numerics/vector.js';
import type { Run } from '../engine.js';
import { signOf } from '../levels.js';
import { ApproximateSample, type Candidate, type TailGoal } from './approximate-sample.js';
import type { Predictive } from './predictive.js';
import { PredictorSpace, Regression, type Pair } from './regression.js';
import { activeScores, Selector } from './selection.js';
import { regressionSettings, type Imported } from './settings.js';
import type { Solvers } from './solvers.js';
import { isNarrow, summarise, type Summary } from './summary.js';

export interface Study {
  readonly options: SmcRegressionOptions;
  readonly solvers: Solvers;
  readonly levels: LevelRequests;
  readonly imported: Imported;
}

/** What is known of one response. */
export interface Fit {
  readonly regression: Regression;
  readonly predictive: Predictive;
  readonly summary: Summary;
  /** The summary after each batch, with the number of pairs behind it. */
  readonly history: readonly { pairs: number; summary: Summary }[];
}

/** The share of the approximate runs that is drawn plainly, before anything is known of the levels. */
const PILOT_SHARE = 0.3;
const START_PER_PREDICTOR = 10;
/** Enough for the first fit, which only shows subset simulation the way. */
const ROUGH_PARTICLES = 100;

/** The two tails of a response, each with the levels that may lie in it. */
function tailGoals(regression: Regression, { tail, byResponse }: LevelRequests): TailGoal[] {
  const { space, settings } = regression;
  const { moments } = regression.predictive();
  const [centre, deviation, noise] = (['mean', 'deviation', 'noise'] as const).map((name) =>
    mean(moments.map((m) => m[name])),
  );
  const toward = signOf(tail);
  return [1, -1].map((sign) => {
    const [thresholds, probabilities]: number[][] = [[], []];
    for (const { kind, value } of byResponse[settings.response]) {
      if (kind === 'response') thresholds.push(sign * value);
      else if (kind === 'reliability') thresholds.push(sign * (centre - toward * value * deviation));
      else if (kind === 'gen_reliability') probabilities.push(normalCdf(-sign * toward * value));
      else if (value > 0 && value < 1) probabilities.push(sign === toward ? value : 1 - value);
    }
    return {
      score: (outputs) => sign * regression.roughCurve(space.scaled(outputs)),
      thresholds,
      probabilities,
      noise,
    };
  });
}

export class Learning {
  readonly sample: ApproximateSample;
  readonly pairs: Pair[] = [];
  fits: readonly Fit[] = [];
  exactRuns = 0;
  private readonly selector: Selector;

  constructor(
    private readonly study: Study,
    private readonly run: Run,
  ) {
    this.sample = new ApproximateSample(study.solvers, run.random.stream('approximate'));
    this.selector = new Selector(run.random.stream('selection'));
  }

  /** Whether the intervals are as narrow as the deck asks. */
  get narrow(): boolean {
    const width = this.study.options.interval_width;
    return width !== undefined && this.fits.every(({ summary }) => isNarrow(summary, width));
  }

  async learn(): Promise<void> {
    const { options, solvers, levels } = this.study;
    this.run.progress('approximate models');
    const pilot = Math.max(100, Math.round(PILOT_SHARE * options.approximate_samples));
    await this.sample.drawPlain(pilot);
    await this.takeImported();
    const start = options.initial_samples ?? START_PER_PREDICTOR * solvers.predictors[0].length;
    await this.runExact(this.choose(this.spaces(), start - this.pairs.length));

    const rough = await this.regressions(Math.min(ROUGH_PARTICLES, options.particles));
    this.run.progress('approximate models');
    await this.sample.refine(
      rough.flatMap((one) => tailGoals(one, levels)),
      options.approximate_samples - pilot,
    );
    // The sample now reaches further, and the unit cube with it.
    this.fits = (await this.regressions(options.particles)).map((regression) => this.fit(regression, []));

    while (this.exactRuns < options.truth_samples && !this.narrow) {
      const spaces = this.fits.map(({ regression }) => regression.space);
      const added = await this.runExact(this.choose(spaces, options.batch_size));
      if (added.length === 0) return;
      for (const { regression } of this.fits) await regression.add(added, () => this.run.breathe());
      this.fits = this.fits.map(({ regression, history }) => this.fit(regression, history));
    }
  }

  private async takeImported(): Promise<void> {
    const { solvers, imported } = this.study;
    const outputs =
      imported.responses.length > 0 ? await solvers.approximate(imported.points) : new Float64Array();
    const completed = imported.responses.map((exact, i) => ({
      approximate: rowOf(outputs, solvers.outputs.length, i),
      exact,
    }));
    const all = [...imported.pairs, ...completed];
    // A sorted table would make every pair an extrapolation from those before it.
    for (const i of this.run.random.stream('imported').permutation(all.length))
      if (all[i].approximate.every(Number.isFinite)) this.pairs.push(all[i]);
  }

  private spaces(): PredictorSpace[] {
    return this.study.solvers.predictors.map(
      (predictors) => new PredictorSpace(predictors, this.sample, this.pairs),
    );
  }

  private async regressions(particles: number): Promise<Regression[]> {
    const spaces = this.spaces();
    const regressions = regressionSettings(this.study.options, this.study.solvers).map(
      (settings, r) =>
        new Regression({ ...settings, particles }, spaces[r], this.pairs, this.run.random.stream(r)),
    );
    for (const regression of regressions) await regression.add(this.pairs, () => this.run.breathe());
    return regressions;
  }

  private fit(regression: Regression, history: Fit['history']): Fit {
    const { descriptor, response } = regression.settings;
    const { levels, options } = this.study;
    const predictive = regression.predictive();
    const summary = summarise(predictive, {
      descriptor,
      response,
      levels,
      credibleLevel: options.credible_level,
    });
    return {
      regression,
      predictive,
      summary,
      history: [...history, { pairs: regression.data.length, summary }],
    };
  }

  private choose(spaces: readonly PredictorSpace[], count: number): Candidate[] {
    const { options, levels } = this.study;
    if (options.selection === 'random') {
      const { cells } = spaces[0];
      return this.selector.proportional(
        cells,
        cells.map(({ mass }) => mass),
        count,
      );
    }
    if (options.selection === 'spread' || this.fits.length === 0)
      return this.selector.spread(spaces, this.pairs, count);
    const scores = this.fits.flatMap(({ predictive, summary }, r) =>
      activeScores(spaces[r].cells, predictive, summary.levels, levels.tail),
    );
    return this.selector.proportional(
      spaces.flatMap(({ cells }) => cells),
      scores,
      count,
    );
  }

  /** Runs as many of the candidates as the budget allows. */
  private async runExact(batch: readonly Candidate[]): Promise<Pair[]> {
    const { options, solvers } = this.study;
    const candidates = batch.slice(0, options.truth_samples - this.exactRuns);
    if (candidates.length === 0) return [];
    this.run.progress(`exact runs ${this.exactRuns + 1} to ${this.exactRuns + candidates.length}`);
    const { values } = await solvers.exact.evaluate(
      solvers.physical(stack(candidates.map(({ point }) => point))),
    );
    const width = values.length / candidates.length;
    const added = candidates.map(({ outputs }, i) => ({
      approximate: outputs,
      exact: rowOf(values, width, i),
    }));
    this.exactRuns += added.length;
    for (const pair of added) this.pairs.push(pair);
    return added;
  }
}
