// The order of the runs: a first design; more of the body, while the fit gains by it; probes; and then the tails.
import type { LevelRequests } from '../../models/requested-levels.js';
import { smoothProcess } from '../../numerics/local-process/smoother.js';
import { rowsWhere, type Sample } from '../../numerics/rare-event.js';
import { COMMON } from '../../numerics/small-probability.js';
import { clamp, eachRow, extent, median, range, rowOf, stack } from '../../numerics/vector.js';
import type { Run } from '../engine.js';
import type { ExpansionPlan } from './design.js';
import { onCommonTerms, predictor, type FittedResponse } from './fitted.js';
import { normalPoints } from './random-chaos.js';
import type { Runs } from './runs.js';
import {
  isExact,
  locate,
  needsRuns,
  pointsAround,
  prober,
  rareEvents,
  SAMPLES,
  withHiddenModes,
  type Control,
  type Located,
  type RareEvent,
} from './tails.js';

export interface Expansion {
  readonly fits: readonly FittedResponse[];
  /** Those of all responses, as the last fit sees them. */
  readonly events: readonly Located[];
}

/** The body is fitted well enough at this error, and is given up once twice the runs leave this share of it. */
const BODY = { tolerance: 0.02, stalled: 0.8 };
/** The shares of the budget that are spent by the end of the body's runs, and that the tails' fit may add. */
const SHARES = { body: 0.35, tails: 0.2 };
/** The second round follows the design points that the first has moved. */
const TAIL_ROUNDS = 2;
/** The runs of a round at one level: a quarter of those of the body, so that they count in the fit. */
const TAIL_RUNS = { share: 0.25, least: 20 };
const FAR_TAIL = { probability: 1e-4 };

/** A polynomial that has missed the body's tolerance is a worse guide to a tail than a Gaussian process with a warp. */
function controlOf(fit: FittedResponse, { points, values }: Sample): Control {
  const dimension = points.length / values.length;
  if (fit.error <= BODY.tolerance)
    return { predict: predictor(fit), dimension, kind: fit.error > 0 ? 'expansion' : 'exact expansion' };
  const rows = rowsWhere(values, Number.isFinite);
  const process = smoothProcess(
    rows.map((row) => rowOf(points, dimension, row)),
    rows.map((row) => values[row]),
  );
  const predict = async (batch: Float64Array): Promise<Float64Array> =>
    Float64Array.from(eachRow(batch, dimension), (point) => process(point).mean);
  return { predict, dimension, kind: 'process' };
}

export async function fitExpansion(
  plan: ExpansionPlan,
  runs: Runs,
  levels: LevelRequests,
  variables: number,
  run: Run,
): Promise<Expansion> {
  const responses = range(levels.byResponse.length);
  async function fitAll(body = runs.sample(0).values.length): Promise<FittedResponse[]> {
    const fitted = [];
    for (const response of responses)
      fitted.push(await plan.fit(runs.sample(response), { response, body }, run));
    return fitted;
  }
  const worst = (fitted: readonly FittedResponse[]): number => extent(fitted.map(({ error }) => error))[1];

  await runs.start(plan.points(run.random.stream('design')));
  let fits = await fitAll();
  for (let before = Infinity; plan.sparse && worst(fits) > BODY.tolerance;) {
    const count = runs.sample(0).values.length;
    const stalled = worst(fits) > BODY.stalled * before && worst(fits) < 0.5;
    if (stalled || 2 * count > SHARES.body * runs.budget) break;
    before = worst(fits);
    run.progress(`runs ${count + 1} to ${2 * count}`);
    await runs.add(
      normalPoints(2 * count, runs.dimension, run.random.stream('design')).subarray(count * runs.dimension),
    );
    fits = await fitAll();
  }

  const body = runs.sample(0).values.length;
  if (levels.byResponse.every(({ length }) => length === 0)) return { fits: onCommonTerms(fits), events: [] };
  let controls = fits.map((fit, response) => controlOf(fit, runs.sample(response)));

  async function locateAll(all: readonly RareEvent[], samples: number): Promise<Located[]> {
    const located = [];
    for (const [i, event] of all.entries()) {
      located.push(await locate(event, controls[event.response], samples, run.random.stream(`tails/${i}`)));
      await run.breathe();
    }
    return located.filter(({ threshold }) => Number.isFinite(threshold));
  }

  run.progress('tails');
  const medianOf = (response: number): number => median(runs.sample(response).values.filter(Number.isFinite));
  const probesAt = prober(runs, variables, run.random.stream('probes'));
  const asked = responses.flatMap((response) => rareEvents(levels, response, medianOf(response)));
  let events: Located[] = [];
  for (const event of await locateAll(asked, SAMPLES.rough))
    events.push(await withHiddenModes(event, runs, probesAt));

  const each = Math.max(TAIL_RUNS.least, TAIL_RUNS.share * body);
  for (const round of range(TAIL_ROUNDS)) {
    const open = events.filter((event) => event.probability < COMMON && !isExact(event));
    const count = Math.floor(clamp((SHARES.tails * runs.budget) / TAIL_ROUNDS / open.length, 0, each));
    if (open.length === 0 || count === 0) break;
    const points = [];
    for (const [i, event] of open.entries()) {
      const random = run.random.stream(`tail runs/${round}/${i}`);
      // A control that never reaches the level is taught where it comes nearest.
      const aim = needsRuns(event)
        ? event
        : await locate({ ...event, target: FAR_TAIL }, event.control, SAMPLES.rough, random);
      points.push(await pointsAround(aim, runs, count, random));
    }
    await runs.add(stack(points));
    if (plan.sparse) fits = await fitAll(body);
    // An expansion of fixed order does not learn a hidden mode, so it can no longer be the control.
    const outdated = (response: number): boolean =>
      events.some((event) => event.response === response && event.hidden.length > 0);
    controls = fits.map((fit, response) =>
      controlOf(outdated(response) ? { ...fit, error: Infinity } : fit, runs.sample(response)),
    );
    if (round < TAIL_ROUNDS - 1) events = await locateAll(events, SAMPLES.rough);
  }
  return { fits: onCommonTerms(fits), events: await locateAll(events, SAMPLES.fine) };
}
