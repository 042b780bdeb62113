// Morris's elementary effects (1991): paths through a grid that change one variable at each step.
import type { MorrisOptions } from '../../../grammar/methods/sampling.js';
import type { Random } from '../../numerics/random.js';
import { meanInterval } from '../../numerics/statistics/confidence.js';
import { sampleMoments } from '../../numerics/statistics/moments.js';
import { extent, range, rowOf } from '../../numerics/vector.js';
import type { MorrisEffects } from '../../results/methods/sampling.js';
import { requireContinuous } from '../active-model.js';
import type { Engine, Setup } from '../engine.js';
import { evaluateDesign, requireRunnable } from '../fixed-design.js';
import { studiedModel, studyRange } from '../study-range.js';

/** A path starts at these grid levels, and moves the variables in this order by half the levels. */
interface Trajectory {
  readonly start: readonly number[];
  readonly order: Uint32Array;
}

const TRAJECTORIES = 10;
const PARTITIONS = 3;

function readLevelCount(options: MorrisOptions, { check }: Setup): number {
  const [partitions, ...others] = options.partitions ?? [PARTITIONS];
  if (others.some((other) => other !== partitions)) {
    check.error(
      options,
      'partitions',
      "Morris's grid has the same partitions along every variable",
      'Give one number.',
    );
  }
  if (partitions % 2 === 1) return partitions + 1;
  check.warning(options, 'partitions', `the partitions must be odd in number, so ${partitions + 1} are used`);
  return partitions + 2;
}

function readTrajectoryCount(options: MorrisOptions, setup: Setup, size: number): number {
  const count = options.samples ? Math.ceil(options.samples / (size + 1)) : TRAJECTORIES;
  const runs = count * (size + 1);
  requireRunnable(options, 'samples', setup, runs, 'Take fewer samples.');
  if (options.samples && runs !== options.samples) {
    setup.check.warning(
      options,
      'samples',
      `the samples must be a multiple of ${size + 1}, so ${runs} are used`,
    );
  }
  return count;
}

/** Successive paths start from every level in turn, which covers the grid more evenly than chance would. */
function drawTrajectories(count: number, size: number, levels: number, random: Random): Trajectory[] {
  const starts = range(size).map(() => {
    const offset = random.uniform();
    return random.permutation(count).map((stratum) => ((stratum + offset) / count) * levels);
  });
  return range(count).map((t) => ({
    start: starts.map((column) => column[t]),
    order: random.permutation(size),
  }));
}

/** For each variable, its finite effects on one response. */
function elementaryEffects(
  values: Float64Array,
  trajectories: readonly Trajectory[],
  levels: number,
): number[][] {
  const size = trajectories[0].start.length;
  const effects = range(size).map((): number[] => []);
  const step = levels / 2 / (levels - 1);
  trajectories.forEach(({ start, order }, t) => {
    const path = rowOf(values, size + 1, t);
    order.forEach((j, move) => {
      const effect = (path[move + 1] - path[move]) / (start[j] < levels / 2 ? step : -step);
      if (Number.isFinite(effect)) effects[j].push(effect);
    });
  });
  return effects;
}

function summariseEffects(descriptor: string, effects: readonly number[]): MorrisEffects {
  const signed = sampleMoments(effects);
  const sizes = sampleMoments(effects.map(Math.abs));
  const [low, high] = meanInterval(sizes);
  return {
    descriptor,
    mean: signed.mean,
    modified_mean: sizes.mean,
    modified_mean_interval: [Math.max(0, low), high],
    std_dev: signed.standardDeviation,
  };
}

export const morris: Engine<MorrisOptions> = (options, setup) => {
  const model = studiedModel(options, setup);
  requireContinuous(options, setup, model);
  const { list, correlation } = model.variables;
  const ranges = list.map((variable) => studyRange(options, setup, variable));
  const size = list.length;
  const levels = readLevelCount(options, setup);
  const count = readTrajectoryCount(options, setup, size);
  const runs = count * (size + 1);

  function rows(trajectories: readonly Trajectory[], first: number, end: number): Float64Array {
    const points = new Float64Array((end - first) * size);
    for (let row = first; row < end; row++) {
      const { start, order } = trajectories[Math.floor(row / (size + 1))];
      order.forEach((j, move) => {
        const level = move < row % (size + 1) ? (start[j] + levels / 2) % levels : start[j];
        const [low, high] = ranges[j];
        points[(row - first) * size + j] =
          level === levels - 1 ? high : low + ((high - low) * level) / (levels - 1);
      });
    }
    return points;
  }

  return {
    runs,
    fixedDesign: true,
    async run(run) {
      const trajectories = drawTrajectories(count, size, levels, run.random.stream('trajectories'));
      const outputs = await evaluateDesign(model, runs, (start, end) => rows(trajectories, start, end));
      if (correlation)
        run.warn(
          "Morris's screening varies each variable by itself, and takes no account of their correlation.",
        );
      const { descriptors } = model.responses;
      const effects = outputs.map((values, k) => {
        const found = elementaryEffects(values, trajectories, levels);
        const lost = found.reduce((total, { length }) => total + count - length, 0);
        if (lost > 0)
          run.warn(
            `${lost} of the ${count * size} effects on '${descriptors[k]}' are left out: a run failed or was not finite.`,
          );
        return list.map(({ descriptor }, j) => summariseEffects(descriptor, found[j]));
      });
      return {
        responses: descriptors.map((descriptor, k) => ({ descriptor, interval: extent(outputs[k]) })),
        details: { kind: 'morris', trajectories: count, levels, effects },
      };
    },
  };
};
