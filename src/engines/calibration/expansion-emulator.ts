import type { EmulatorOptions } from '../../../grammar/methods/calibration-samplers.js';
import type { Model } from '../../models/model.js';
import { eachRow, rowOf, stack, sum } from '../../numerics/vector.js';
import { stage, type Run, type Setup } from '../engine.js';
import type { Expansion } from '../expansion/expansion.js';
import { emulate, planChaos, planCollocation, type ExpansionPlan } from '../expansion/plan.js';
import { expansionFile, termScales } from '../expansion/tables.js';
import type { Emulator, EmulatorPlan } from './emulator.js';
import { crossed, settingsOf, type Configuration, type Problem } from './problem.js';
import { withCorrection } from './process-emulator.js';

type ExpansionOptions = Extract<EmulatorOptions, { kind: 'pce' | 'sc' }>;

/** The expansion at one configuration. */
interface Part {
  readonly key: string;
  readonly model: Model;
  readonly plan: ExpansionPlan;
  readonly expansion: Expansion;
}

/** The simulator as a function of the parameters alone. */
function modelAt({ simulator, parameters }: Problem, configuration: Configuration): Model {
  const size = parameters.list.length;
  const withRespectTo = parameters.list.map((_, i) => i);
  return {
    ...simulator,
    variables: parameters,
    evaluate: (points, request) =>
      simulator.evaluate(crossed(eachRow(points, size), size, [configuration]), {
        withRespectTo,
        ...request,
      }),
  };
}

function checkKeywords(options: ExpansionOptions, problem: Problem, { check }: Setup): void {
  if (options.kind === 'sc') return;
  const { construction } = options;
  const scattered = 'import_build_points_file' in construction;
  const files =
    options.export_expansion_file ||
    construction.kind === 'import_expansion_file' ||
    (scattered && construction.import_build_points_file);
  if (files && settingsOf(problem).length > 0) {
    const cause = 'each configuration has an expansion of its own, so one file cannot serve them';
    throw check.error(options, undefined, cause, "Leave the file out, or use 'gaussian_process'.");
  }
}

function assemble(options: ExpansionOptions, problem: Problem, parts: readonly Part[], run: Run): Emulator {
  const { positions, prior, width } = problem;
  const size = prior.dimension;
  const stands = new Map(
    parts.map(({ key, model, plan, expansion }) => [key, emulate(model, plan.space, expansion.series)]),
  );
  const [{ model, plan, expansion }] = parts;

  /** The numbers of the rows at each configuration, and their parameters. */
  function split(rows: Float64Array): Map<string, { numbers: number[]; points: Float64Array[] }> {
    const groups = new Map<string, { numbers: number[]; points: Float64Array[] }>();
    eachRow(rows, positions.length).forEach((row, k) => {
      const key = row.subarray(size).join();
      const group = groups.get(key) ?? { numbers: [], points: [] };
      groups.set(key, group);
      group.numbers.push(k);
      group.points.push(row.subarray(0, size));
    });
    return groups;
  }

  const evaluateEach: Emulator['evaluate'] = async (rows) => {
    const values = new Float64Array((rows.length / positions.length) * width).fill(NaN);
    for (const [key, { numbers, points }] of split(rows)) {
      const found = await stands.get(key)?.evaluate(stack(points));
      if (found) numbers.forEach((row, k) => values.set(rowOf(found.values, width, k), row * width));
    }
    return { values, failed: [] };
  };

  const emulator: Emulator = {
    runs: sum(parts.map((part) => part.expansion.points)),
    imported: plan.runs === 0,
    checkable: plan.runs !== 0,
    files:
      options.kind === 'pce' && options.export_expansion_file
        ? [
            expansionFile(
              options.export_expansion_file,
              model,
              expansion.series,
              termScales(plan.space, expansion.series, options.normalized),
            ),
          ]
        : [],
    evaluate: stands.get('')?.evaluate ?? evaluateEach,
    refit: (rows, values) => withCorrection(emulator, { points: rows, values }, problem, run),
  };
  return emulator;
}

/** A chaos or collocation expansion in the parameters, once for each configuration. */
export function planExpansionEmulator(
  options: ExpansionOptions,
  problem: Problem,
  setup: Setup,
): EmulatorPlan {
  checkKeywords(options, problem, setup);
  function planAt(configuration: Configuration): Omit<Part, 'expansion'> {
    const model = modelAt(problem, configuration);
    const plan =
      options.kind === 'pce' ? planChaos(options, setup, model) : planCollocation(options, setup, model);
    return { key: configuration.join(), model, plan };
  }
  const checked = planAt(settingsOf(problem).map(({ initial }) => initial));
  return async (configurations, run) => {
    const parts = configurations.map(async (configuration) => {
      const planned = configuration.join() === checked.key ? checked : planAt(configuration);
      return { ...planned, expansion: await planned.plan.build(stage(run, 'emulator')) };
    });
    return assemble(options, problem, await Promise.all(parts), run);
  };
}
