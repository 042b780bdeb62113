// Gaussian process adaptive importance sampling. Each run is drawn from the input density times the process's
// probability of the event, and the estimate weighs the simulator's own values by the mixture of all those
// densities. A poor process thus costs precision, but does not bias the result.
import type { GpaisOptions } from '../../../grammar/methods/adaptive.js';
import { selectData } from '../../models/surrogate/approximation.js';
import type { GaussianProcess } from '../../numerics/gaussian-process/gaussian-process.js';
import { trendSize } from '../../numerics/gaussian-process/trend.js';
import type { Random } from '../../numerics/random.js';
import { rowsWhere } from '../../numerics/rare-event.js';
import { normalCdf } from '../../numerics/standard-normal.js';
import { proportionInterval, Z_95 } from '../../numerics/statistics/confidence.js';
import { eachRow, mean, range, rowOf, stack, sum, variance } from '../../numerics/vector.js';
import type { Findings, Level, Tail } from '../../results/findings.js';
import { activeModel, requireDistributions } from '../active-model.js';
import { drawSample } from '../draw-sample.js';
import type { Engine, Run } from '../engine.js';
import { mapLevel, requireLevels } from '../levels.js';
import { emulatedStatistics, Emulator, exportedPoints, predictAll, validateAll } from './emulator.js';
import { inTail, separatingThreshold, type Event, type Question } from './event.js';
import { drawRows } from './population.js';
import { gatherRows, nameOf, questionsOf } from './questions.js';
import { buildPoints, requireFewRuns } from './requests.js';
import { Runs } from './runs.js';

/** One density of the mixture: the input density times `chance`, over `mass`. */
interface Component {
  readonly response: number;
  readonly event: Event;
  /** How many usable runs its process had. */
  readonly known: number;
  /** Added to every chance, so that no weight is unbounded. */
  readonly floor: number;
  readonly mass: number;
  /** How many points `mass` is the mean of. */
  readonly pool: number;
  /** The squared relative error of `mass`. */
  readonly noise: number;
}

/** The share of each density that is spread over all the inputs. */
const DEFENCE = 0.05;
/** With fewer runs in the event than this, their variance says little. */
const LEAST_HITS = 5;

function chance(process: GaussianProcess, { threshold, side }: Event, x: Float64Array): number {
  const { mean, variance } = process.predict(x);
  return normalCdf((side * (threshold - mean)) / Math.sqrt(variance + Number.MIN_VALUE));
}

function drawComponent(
  process: GaussianProcess,
  { response, level }: Question,
  pool: Float64Array,
  random: Random,
): Component & { point: Float64Array } {
  const threshold = separatingThreshold(level.value, process.values);
  const rows = range(pool.length / process.dimension);
  const below = Float64Array.from(rows, (i) =>
    chance(process, { threshold, side: 1 }, rowOf(pool, process.dimension, i)),
  );
  const side = mean(below) <= 0.5 ? 1 : -1;
  const chances = side === 1 ? below : below.map((p) => 1 - p);
  const floor = DEFENCE * Math.max(mean(chances), 1 / rows.length);
  const weights = chances.map((p) => p + floor);
  const mass = mean(weights);
  return {
    response,
    event: { threshold, side },
    known: process.values.length,
    floor,
    mass,
    pool: rows.length,
    noise: variance(weights) / (rows.length * mass * mass) || 0,
    point: drawRows({ points: pool, weights }, 1, random),
  };
}

/** For each new run, the input density over the mixture's. The processes are built again, to save keeping them. */
async function mixtureWeights(runs: Runs, components: readonly Component[], run: Run): Promise<Float64Array> {
  const points = eachRow(runs.points, runs.dimension).slice(runs.imported);
  const emulators = runs.model.responses.descriptors.map(() => new Emulator());
  const totals = new Float64Array(points.length).fill(points.length - components.length);
  for (const { response, event, known, floor, mass, pool } of components) {
    await run.breathe();
    const process = emulators[response].through(selectData(runs.usable(response), range(known)));
    points.forEach((x, i) => {
      const weight = chance(process, event, x) + floor;
      // A point can be drawn only from a pool that holds it. Without its own share of the mass, a pool that happens
      // to miss a rare event would seem the likeliest source of all.
      totals[i] += weight / (mass + weight / pool);
    });
  }
  return totals.map((total) => points.length / total);
}

function estimate(
  values: Float64Array,
  weights: Float64Array,
  { event, noise, tail }: { event: Event; noise: number; tail: Tail },
): { hits: number; found: Pick<Level, 'probability' | 'probability_interval' | 'coefficient_of_variation'> } {
  const inside = (value: number): boolean => value <= event.threshold === (event.side === 1);
  const terms = weights.map((weight, i) => (!Number.isNaN(values[i]) && inside(values[i]) ? weight : 0));
  const hits = rowsWhere(values, inside).length;
  const probability = mean(terms);
  const error = Math.sqrt(variance(terms) / terms.length + noise * probability ** 2);
  const factor = Math.exp((Z_95 * error) / probability);
  const [lower, upper] =
    hits > 0 ? [probability / factor, probability * factor] : proportionInterval(0, terms.length);
  const stated = inTail(event, tail, { probability, lower, upper });
  const found = { probability: stated.probability, probability_interval: stated.interval };
  return { hits, found: { ...found, coefficient_of_variation: error / stated.probability } };
}

export const gpais: Engine<GpaisOptions> = (options, setup) => {
  const model = activeModel(options, setup, 'aleatory');
  const dimension = requireDistributions(options, setup, model).length;
  const { descriptors } = model.responses;
  const levels = requireLevels(options, setup);
  const questions = questionsOf(options, setup, levels);
  const forward = questions.filter(({ level }) => level.kind === 'response');
  const imported = buildPoints(options.import_build_points_file, setup);
  const size = Math.max(2, options.build_samples || trendSize('quadratic', dimension));
  const total = size + options.max_iterations * forward.length;
  requireFewRuns(options, 'max_iterations', setup, imported.points.length / dimension + total);

  return {
    runs: total,
    async run(run): Promise<Findings> {
      const runs = new Runs(model, imported);
      const emulators = descriptors.map(() => new Emulator());
      const processOf = (response: number): GaussianProcess =>
        emulators[response].through(runs.usable(response));
      const poolOf = (name: string | number): Float64Array =>
        drawSample(model.variables, options.samples_on_emulator, 'random', run.random.stream(`pool ${name}`));
      run.progress('first design');
      await runs.add(drawSample(model.variables, size, 'lhs', run.random.stream('design')));

      run.progress('importance sampling');
      const components: Component[] = [];
      for (let round = 0; round < options.max_iterations && forward.length > 0; round++) {
        await run.breathe();
        const [pool, random] = [poolOf(round), run.random.stream(round)];
        const drawn = forward.map((question) =>
          drawComponent(processOf(question.response), question, pool, random),
        );
        components.push(...drawn);
        await runs.add(stack(drawn.map(({ point }) => point)));
      }

      const weights = await mixtureWeights(runs, components, run);
      const processes = descriptors.map((_, k) => processOf(k));
      const pool = poolOf('final');
      const request = { descriptors, levels, moments: 'none' as const, warn: () => undefined };
      const emulated = emulatedStatistics(processes, pool, request).flatMap((found) => found.levels ?? []);
      const accounts = forward.map((question, k) => {
        const own = components.filter((_, i) => i % forward.length === k);
        const event =
          own.at(-1)?.event ?? drawComponent(processes[question.response], question, pool, run.random).event;
        const noise = sum(own.map((component) => component.noise)) / own.length ** 2 || 0;
        const values = runs.response(question.response).subarray(runs.imported);
        return estimate(values, weights, { event, noise, tail: levels.tail });
      });
      const rows = questions.map((question, k) => {
        if (!forward.includes(question)) return emulated[k];
        const { hits, found } = accounts[forward.indexOf(question)];
        if (hits < LEAST_HITS) {
          run.warn(
            `only ${hits} of the runs fell beyond ${nameOf(question, descriptors)}, so its probability is rough. Raise 'max_iterations' and 'samples_on_emulator', or use 'active_reliability'.`,
          );
        }
        const row = mapLevel(question.level, levels.tail, {
          probability: () => found,
          response: () => emulated[k],
        });
        return { ...row, converged: hits >= LEAST_HITS };
      });
      for (const response of range(descriptors.length))
        runs.warnOfGaps(response, run, 'They count as outside the rarer side of each level');
      return {
        ...gatherRows(levels, descriptors, rows),
        details: {
          kind: 'gpais',
          levels: forward.map(({ response, level }, k) => ({
            descriptor: descriptors[response],
            response: level.value,
            samples: total,
            hits: accounts[k].hits,
          })),
          runs: runs.map(runs.imported + size),
          cross_validation: validateAll(processes, runs),
        },
        files: exportedPoints(options.export_approx_points_file, model, pool, () =>
          predictAll(processes, pool),
        ),
      };
    },
  };
};
