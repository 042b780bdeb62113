// A fit to the body says little of a tail. So the simulator is run where each level is decided: first to improve
// the fit there, then afresh to measure what error is left.
import type { LevelRequests } from '../../models/requested-levels.js';
import { findModes, MOST_PROBED_DIMENSIONS, probePoints } from '../../numerics/failure-modes.js';
import {
  clusterMixture,
  drawMixture,
  logRatios,
  MixtureFit,
  modeMixture,
  type Mixture,
} from '../../numerics/normal-mixture.js';
import type { Random } from '../../numerics/random.js';
import { rowsWhere, type LimitState, type TailEstimate, type TailTarget } from '../../numerics/rare-event.js';
import { COMMON, probedIndex, smallProbabilities } from '../../numerics/small-probability.js';
import { CONFIDENCE } from '../../numerics/statistics/confidence.js';
import { subsetSimulation } from '../../numerics/subset-simulation.js';
import { subsetTail } from '../../numerics/subset-tail.js';
import { measureSurrogate, type Comparison } from '../../numerics/surrogate-error.js';
import { eachRow, logSumExp, range, rowOf, stack, sum, thin } from '../../numerics/vector.js';
import { requestedProbability, signOf } from '../levels.js';
import type { Runs } from './runs.js';

/** The rarer side of a level: the response times `sign` is at most the threshold, or in a tail of that probability. */
export interface RareEvent {
  readonly response: number;
  readonly sign: number;
  readonly target: TailTarget;
  /** Design points of the simulator that the control did not have. */
  readonly hidden: readonly Float64Array[];
}

/** The best stand-in for a response: it shows where to run the simulator, and serves as a control variate. */
export interface Control {
  readonly predict: LimitState;
  readonly dimension: number;
  readonly kind: 'exact expansion' | 'expansion' | 'process';
}

/** An event as a control sees it. */
export interface Located extends RareEvent, TailEstimate {
  readonly control: Control;
  readonly threshold: number;
  /** With the hidden ones. */
  readonly modes: readonly Float64Array[];
}

/** Of a response's levels, this many are checked, its extreme ones among them. The others lie between. */
const MOST_CHECKED = 3;
/** Levels of 1e-12 are beyond what a polynomial can be taught. */
const MOST_LEVELS = 12;
/** Samples of the control for each subset level: enough to find its design points, and to give its probability to a few per cent. */
export const SAMPLES = { rough: 600, fine: 8000 };

export function rareEvents(
  { tail, byResponse }: LevelRequests,
  response: number,
  median: number,
): RareEvent[] {
  const events = byResponse[response].flatMap((level): (RareEvent & { place: number })[] => {
    const probability = requestedProbability(level);
    if (probability === undefined) {
      const sign = level.value <= median ? 1 : -1;
      return [{ response, sign, target: { threshold: sign * level.value }, hidden: [], place: level.value }];
    }
    const [sign, rare] = probability <= 0.5 ? [signOf(tail), probability] : [-signOf(tail), 1 - probability];
    return rare > 0
      ? [{ response, sign, target: { probability: rare }, hidden: [], place: sign * rare }]
      : [];
  });
  return ['threshold', 'probability'].flatMap((kind) => {
    const own = events.filter(({ target }) => kind in target);
    // Signed probabilities ascend with the response once the lower tail's are put first.
    const key = ({ place, sign }: (typeof own)[number]): number =>
      kind === 'threshold' ? place : place + Number(sign < 0);
    return own.length <= MOST_CHECKED
      ? own
      : thin(
          own.sort((a, b) => key(a) - key(b)),
          MOST_CHECKED,
        );
  });
}

function signed({ predict }: Control, sign: number): LimitState {
  return async (points) => (await predict(points)).map((value) => sign * value);
}

export async function locate(
  event: RareEvent,
  control: Control,
  samplesPerLevel: number,
  random: Random,
): Promise<Located> {
  const { sign, target, hidden } = event;
  const surrogate = signed(control, sign);
  const settings = { dimension: control.dimension, samplesPerLevel, maxLevels: MOST_LEVELS };
  const threshold =
    'threshold' in target
      ? target.threshold
      : subsetTail(
          (await subsetSimulation(surrogate, { ...settings, ...target }, random.stream('quantile'))).levels,
        ).quantile(target.probability);
  const [{ probability, coefficientOfVariation, modes }] = await smallProbabilities(
    surrogate,
    { ...settings, thresholds: [threshold], confidence: CONFIDENCE, probe: surrogate, everyMode: true },
    random,
  );
  return { ...event, control, threshold, probability, coefficientOfVariation, modes: [...modes, ...hidden] };
}

function simulator(runs: Runs, { response, sign }: RareEvent, expendable = false): LimitState {
  return async (points) =>
    (await runs.evaluate(points, { expendable }))[response].map((value) => sign * value);
}

/** The probes for a reliability index, and each response at them. */
type Prober = (index: number) => Promise<{ points: Float64Array; values: readonly Float64Array[] }>;

/** The event with any failure mode that probes of the simulator show, and the control does not. */
export async function withHiddenModes(event: Located, runs: Runs, probesAt: Prober): Promise<Located> {
  const { response, sign, threshold, probability, modes } = event;
  if (probability >= COMMON || runs.dimension > MOST_PROBED_DIMENSIONS) return event;
  const probes = await probesAt(Math.ceil(probedIndex(probability)));
  const points = stack([probes.points, runs.sample(response).points]);
  const predicted = await signed(event.control, sign)(points);
  const values = stack([probes.values[response], runs.sample(response).values]).map((value, i) =>
    predicted[i] > threshold ? sign * value : NaN,
  );
  const found = await findModes(simulator(runs, event, true), threshold, { points, values }, modes);
  return { ...event, modes: found, hidden: found.slice(modes.length) };
}

/** Probes of the variables alone, with the parameters at their nominal values. Each set is run once. */
export function prober(runs: Runs, variables: number, random: Random): Prober {
  const known = new Map<number, { points: Float64Array; values: Float64Array[] }>();
  return async (index) => {
    if (!known.has(index)) {
      const germs = new Float64Array(runs.dimension - variables);
      const points = stack(
        eachRow(probePoints(variables, index, random.stream(index)), variables).flatMap((row) => [
          row,
          germs,
        ]),
      );
      known.set(index, { points, values: await runs.evaluate(points, { expendable: true }) });
    }
    return known.get(index)!;
  };
}

function failedRuns(runs: Runs, { response, sign, threshold }: Located): Float64Array[] {
  const { points, values } = runs.sample(response);
  return rowsWhere(values, (value) => sign * value <= threshold).map((row) =>
    rowOf(points, runs.dimension, row),
  );
}

/** Half at the design points, and half around the runs that are known to fail. With neither, the inputs' own density. */
function densityOf({ modes }: Located, failed: readonly Float64Array[], dimension: number): Mixture {
  const parts = [modeMixture(modes), failed.length > 0 ? clusterMixture(stack(failed), dimension) : []];
  const mixture = parts.flatMap((part) => {
    const total = sum(part.map(({ weight }) => weight));
    return part.map(({ centre, weight }) => ({ centre, weight: weight / total }));
  });
  return mixture.length > 0 ? mixture : [{ centre: new Float64Array(dimension), weight: 1 }];
}

/** Points about the event's likeliest parts. Of those for modes that the control knows, the half nearest to its limit state. */
export async function pointsAround(
  event: Located,
  runs: Runs,
  count: number,
  random: Random,
): Promise<Float64Array> {
  const { control, sign, threshold, hidden } = event;
  const unknown = hidden.length > 0 ? count >> 1 : 0;
  const pool = drawMixture(
    densityOf(event, failedRuns(runs, event), runs.dimension),
    2 * (count - unknown),
    random,
  );
  const gaps = (await signed(control, sign)(pool)).map((value) => Math.abs(value - threshold));
  const nearest = range(gaps.length)
    .sort((a, b) => gaps[a] - gaps[b])
    .slice(0, count - unknown);
  return stack([
    ...nearest.map((row) => rowOf(pool, runs.dimension, row)),
    unknown > 0 ? drawMixture(modeMixture(hidden), unknown, random) : [],
  ]);
}

/** An expansion that is exact at all its runs, and that no probe contradicts, is taken at its word. */
export function isExact({ control, hidden }: Located): boolean {
  return control.kind === 'exact expansion' && hidden.length === 0;
}

/** Whether the simulator may differ from the control, and it is known where to look. */
export function needsRuns(event: Located): boolean {
  return !isExact(event) && (event.probability > 0 || event.modes.length > 0);
}

/** The simulator's probability of the event, given the control's. */
export function measure(
  event: Located,
  runs: Runs,
  goal: { probability: number; tolerance: number; most: number },
  random: Random,
): Promise<TailEstimate & { runs: number }> {
  const adapted = new MixtureFit(
    densityOf(event, event.modes.length > 0 ? [] : failedRuns(runs, event), runs.dimension),
  );
  async function compare(count: number): Promise<Comparison[]> {
    const mixture = adapted.mixture();
    const points = drawMixture(mixture, count, random);
    const [actual, predicted] = [
      await simulator(runs, event)(points),
      await signed(event.control, event.sign)(points),
    ];
    const ratiosAt = logRatios(mixture);
    return eachRow(points, runs.dimension).map((point, i) => {
      const ratios = ratiosAt(point);
      const weight = Math.exp(-logSumExp(ratios));
      if (actual[i] <= event.threshold) adapted.add(point, weight, ratios);
      return { weight, predicted: predicted[i], actual: actual[i] };
    });
  }
  return measureSurrogate(compare, { ...goal, threshold: event.threshold });
}
