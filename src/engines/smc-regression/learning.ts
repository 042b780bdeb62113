// The order of the work. Nothing in it depends on `truth_samples` but where it stops, so a larger budget asks
// for the same runs first, and the restart file answers those.
import type { SmcRegressionOptions } from '../../../grammar/methods/smc-regression.js';
import type { LevelRequests } from '../../models/requested-levels.js';
import { normalCdf } from '../../numerics/standard-normal.js';
import { median, range, rowOf, stack } from '../../numerics/vector.js';
import type { Run } from '../engine.js';
import { signOf } from '../levels.js';
import { ApproximateSample, type Candidate, type TailGoal } from './approximate-sample.js';
import { chooseForm, spaceOf, type Form } from './form.js';
import type { Predictive } from './predictive.js';
import type { Pair, PredictorSpace } from './predictor-space.js';
import { Regression } from './regression.js';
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
/** One run in this many goes where there is no pair yet, however safe the approximate models call it there. */
const SPREAD_PERIOD = 5;

/** The two tails of a response, each with the levels that may lie in it. */
function tailGoals(regression: Regression, { tail, byResponse }: LevelRequests): TailGoal[] {
  const { space, settings, responseScale } = regression;
  const { moments } = regression.predictive();
  const [centre, deviation] = (['mean', 'deviation'] as const).map((name) =>
    median(moments.map((m) => m[name])),
  );
  const noise = regression.roughNoise();
  const warped = (response: number): number => responseScale.warp.apply(response);
  const toward = signOf(tail);
  return [1, -1].map((sign) => {
    const [thresholds, probabilities]: number[][] = [[], []];
    for (const { kind, value } of byResponse[settings.response]) {
      if (kind === 'response') thresholds.push(sign * warped(value));
      else if (kind === 'reliability') thresholds.push(sign * warped(centre - toward * value * deviation));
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
    const spaces = solvers.predictors.map((_, response) => spaceOf(this.study, this, response, []));
    await this.runExact(this.choose(spaces, start - this.pairs.length));

    const rough = await this.regressions(Math.min(ROUGH_PARTICLES, options.particles));
    this.run.progress('approximate models');
    await this.sample.refine(
      rough.flatMap((one) => tailGoals(one, levels)),
      options.approximate_samples - pilot,
    );
    // The sample now reaches further, and the unit cube with it.
    this.fits = (await this.regressions(options.particles)).map((regression) => this.fit(regression, []));

    while (this.exactRuns < options.truth_samples && !this.narrow) {
      const current = this.fits.map(({ regression }) => regression.space);
      const added = await this.runExact(this.choose(current, options.batch_size));
      if (added.length === 0) return;
      const fits = [];
      for (const { regression, history } of this.fits)
        fits.push(this.fit(await this.extend(regression, added), history));
      this.fits = fits;
    }
  }

  private async takeImported(): Promise<void> {
    const { solvers, imported } = this.study;
    const outputs = imported.responses.length > 0 ? await solvers.approximate(imported.points) : [];
    const completed = imported.responses.map((exact, i) => ({
      approximate: outputs[i],
      exact,
    }));
    const all = [...imported.pairs, ...completed];
    // A sorted table would make every pair an extrapolation from those before it.
    for (const i of this.run.random.stream('imported').permutation(all.length))
      if (all[i].approximate.every(Number.isFinite)) this.pairs.push(all[i]);
  }

  private async regress(response: number, form: Form, particles: number): Promise<Regression> {
    const { options, solvers } = this.study;
    const settings = { ...regressionSettings(options, solvers, response, form), particles };
    const regression = new Regression(
      settings,
      form.space,
      form.scale,
      this.pairs,
      this.run.random.stream(response),
    );
    await regression.add(this.pairs, () => this.run.breathe());
    return regression;
  }

  private async regressions(particles: number): Promise<Regression[]> {
    const regressions = [];
    for (const response of this.study.solvers.predictors.keys())
      regressions.push(await this.regress(response, chooseForm(this.study, this, response), particles));
    return regressions;
  }

  /** New pairs extend the sequence of posteriors, unless they call for another form: then it starts afresh. */
  private async extend(regression: Regression, added: readonly Pair[]): Promise<Regression> {
    const { settings, space, responseScale: scale } = regression;
    const current = { space, scale, degree: (settings.prior.trendSize - 1) / space.size };
    const form = chooseForm(this.study, this, settings.response, current);
    if (form !== current) return this.regress(settings.response, form, settings.particles);
    await regression.add(added, () => this.run.breathe());
    return regression;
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
    const scores = this.fits.flatMap(({ predictive, summary }) =>
      activeScores(predictive, summary.levels, levels.tail),
    );
    const turns = range(count).filter((i) => (this.exactRuns + i) % SPREAD_PERIOD === 0).length;
    return [
      ...this.selector.spread(spaces, this.pairs, turns),
      ...this.selector.proportional(
        this.fits.flatMap(({ predictive }) => predictive.cells),
        scores,
        count - turns,
      ),
    ];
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
