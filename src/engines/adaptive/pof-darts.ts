import type { DartsOptions } from '../../../grammar/methods/adaptive.js';
import type { Model } from '../../models/model.js';
import { activePositions, embed, restrict } from '../../models/restrict.js';
import { NO_RUNS } from '../../models/surrogate/finished.js';
import type { Nataf } from '../../numerics/nataf.js';
import type { Random } from '../../numerics/random.js';
import type { LimitState } from '../../numerics/rare-event.js';
import { normalQuantile } from '../../numerics/standard-normal.js';
import { proportionInterval } from '../../numerics/statistics/confidence.js';
import { range, stack } from '../../numerics/vector.js';
import type { Findings, Interval, Level, Tail } from '../../results/findings.js';
import type { CrossValidation } from '../../results/surrogate.js';
import { activeModel } from '../active-model.js';
import type { Engine, Run, Setup } from '../engine.js';
import { CHUNK_ROWS } from '../fixed-design.js';
import { requireLevels } from '../levels.js';
import { requireNataf } from '../standard-space.js';
import { summariseSample } from '../summarise-sample.js';
import { Emulator, predictAll, validateAll } from './emulator.js';
import { gatherRows, nameOf, questionsOf } from './questions.js';
import { requireFewRuns } from './requests.js';
import { Runs } from './runs.js';
import { sphereAround, spheresOf, throwDarts, type Sphere } from './spheres.js';

/** Darts fly in batches of this share of the runs so far, whatever the concurrency, and at least four. */
const BATCH_SHARE = 0.1;
const VOLUME_SAMPLES = 50_000;

/** The model as a function of the unit cube. */
function inUnitCube(model: Model, nataf: Nataf): Model {
  return { ...model, evaluate: (points) => model.evaluate(nataf.toPhysical(points.map(normalQuantile))) };
}

/** The probability within the spheres on the tail's side, and that outside the others, each erring outwards. */
function volumeBounds(spheres: readonly Sphere[], tail: Tail, random: Random): Interval {
  let [inside, outside] = [0, 0];
  const x = spheres[0].centre.slice();
  for (let i = 0; i < VOLUME_SAMPLES; i++) {
    for (let k = 0; k < x.length; k++) x[k] = random.uniform();
    const sphere = sphereAround(spheres, x);
    if (sphere?.below === (tail === 'cumulative')) inside++;
    else if (sphere) outside++;
  }
  return [
    proportionInterval(inside, VOLUME_SAMPLES)[0],
    proportionInterval(VOLUME_SAMPLES - outside, VOLUME_SAMPLES)[1],
  ];
}

/** The deck's surrogate through the darts or, if the model is no surrogate, a Gaussian process. */
function surrogateThrough(
  runs: Runs,
  points: Float64Array,
  { model }: Setup,
): { predict: LimitState; errors: CrossValidation[] } {
  const positions = activePositions(model.variables, 'aleatory');
  if (model.approximation) {
    const fitted = restrict(
      model.approximation.through(embed(model.variables, positions, points), runs.values),
      positions,
    );
    return { predict: async (x) => (await fitted.evaluate(x)).values, errors: [] };
  }
  const physical = new Runs(runs.model, { points, values: runs.values });
  const processes = model.responses.descriptors.map((_, k) => new Emulator().through(physical.usable(k)));
  return { predict: (x) => Promise.resolve(predictAll(processes, x)), errors: validateAll(processes, runs) };
}

async function sampleSurrogate(
  predict: LimitState,
  nataf: Nataf,
  count: number,
  run: Run,
): Promise<Float64Array> {
  const random = run.random.stream('surrogate');
  const chunks: Float64Array[] = [];
  for (let done = 0; done < count; done += CHUNK_ROWS) {
    await run.breathe();
    chunks.push(
      await predict(nataf.toPhysical(random.normals(Math.min(CHUNK_ROWS, count - done) * nataf.dimension))),
    );
  }
  return stack(chunks);
}

export const pofDarts: Engine<DartsOptions> = (options, setup) => {
  const truth = setup.model.approximation?.truth ?? setup.model;
  const model = activeModel(options, { ...setup, model: truth }, 'aleatory');
  const nataf = requireNataf(options, setup, model);
  const { descriptors } = model.responses;
  const levels = requireLevels(options, setup);
  const questions = questionsOf(options, setup, levels);
  const forward = questions.filter(({ level }) => level.kind === 'response');
  if (forward.length === 0) {
    throw setup.check.error(
      options,
      undefined,
      'darts need a response level to aim at',
      "Give 'response_levels'.",
    );
  }
  const total = options.build_samples * forward.length;
  if (!setup.model.approximation) requireFewRuns(options, 'build_samples', setup, total);

  return {
    runs: total,
    async run(run): Promise<Findings> {
      const runs = new Runs(inUnitCube(model, nataf), NO_RUNS);
      const spheresFor = (k: number): Sphere[] =>
        spheresOf(runs.usable(forward[k].response), forward[k].level.value, options.lipschitz);
      const random = run.random.stream('darts');
      const initial = Math.min(options.build_samples, 2 * nataf.dimension + 4);
      run.progress('throwing darts');
      await runs.add(throwDarts([], initial, nataf.dimension, random));
      for (const k of range(forward.length)) {
        for (let left; (left = (k + 1) * options.build_samples - runs.count) > 0;) {
          const count = Math.min(left, Math.max(4, Math.round(BATCH_SHARE * runs.count)));
          await runs.add(throwDarts(spheresFor(k), count, nataf.dimension, random));
        }
      }

      run.progress('sampling the surrogate');
      const points = nataf.toPhysical(runs.points.map(normalQuantile));
      const { predict, errors } = surrogateThrough(runs, points, setup);
      const values = await sampleSurrogate(predict, nataf, options.samples_on_emulator, run);
      const request = {
        descriptors,
        levels,
        moments: 'none' as const,
        warn: (text: string) => run.warn(text),
      };
      const sampled = summariseSample(values, request).flatMap((found) => found.levels ?? []);
      const bounds = forward.map((_, k) => volumeBounds(spheresFor(k), levels.tail, run.random.stream(k)));
      const rows = questions.map((question, k): Level => {
        if (!forward.includes(question)) return sampled[k];
        const [lower, upper] = bounds[forward.indexOf(question)];
        const [low, high] = sampled[k].probability_interval ?? [lower, upper];
        const agree = high >= lower && low <= upper;
        if (!agree)
          run.warn(
            `the surrogate's probability for ${nameOf(question, descriptors)} lies outside the spheres' bounds. Raise 'build_samples'.`,
          );
        return {
          ...sampled[k],
          probability_interval: [Math.min(lower, low), Math.max(upper, high)],
          converged: agree,
        };
      });
      for (const response of range(descriptors.length)) runs.warnOfGaps(response, run);
      return {
        ...gatherRows(levels, descriptors, rows),
        details: {
          kind: 'pof_darts',
          levels: forward.map(({ response, level }, k) => ({
            descriptor: descriptors[response],
            response: level.value,
            bounds: bounds[k],
          })),
          runs: runs.map(initial, points),
          cross_validation: errors,
        },
      };
    },
  };
};
