// Multicanonical Monte Carlo (Wu and Li, 2016). Each response has its own weights, and so its own chains.
//
// Unlike the paper, it explores both tails first, pools the iterations that have settled, and measures its
// surrogate's error at each level.
import type { MulticanonicalOptions } from '../../../grammar/methods/mmc.js';
import { MethodError } from '../../errors.js';
import { dataFile } from '../../models/exported-tables.js';
import type { Model } from '../../models/model.js';
import { readLevels, type LevelRequests } from '../../models/requested-levels.js';
import { normalQuantile } from '../../numerics/standard-normal.js';
import { isConstant } from '../../numerics/statistics/moments.js';
import { clamp, extent, range } from '../../numerics/vector.js';
import type { Findings, ResponseFindings } from '../../results/findings.js';
import type { MulticanonicalResponse } from '../../results/methods/mmc.js';
import type { DataFile } from '../../results/table.js';
import { activeModel, requireContinuous } from '../active-model.js';
import { stage, type Engine, type Run } from '../engine.js';
import { requestedProbability, signOf, systemProbabilities } from '../levels.js';
import { standardSpace } from '../standard-space.js';
import { summariseSorted } from '../summarise-sample.js';
import { caveats, diagnose, shortfalls } from './diagnostics.js';
import { estimate } from './estimate.js';
import { DEFAULT_REACH, explore, type Exploration, type Reach } from './explore.js';
import { responseFindings } from './findings.js';
import { flatten, type Walk } from './flatten.js';
import { makeGrid, type Grid } from './grid.js';
import { exactOracle, Simulator } from './oracle.js';
import { readSettings, type Settings } from './settings.js';
import { auditLevels, restartOnSmoother, startSurrogate } from './surrogate-stages.js';

interface Problem {
  readonly options: MulticanonicalOptions;
  readonly settings: Settings;
  /** In standard normal space. */
  readonly model: Model;
  readonly levels: LevelRequests;
}

interface Outcome {
  readonly findings: ResponseFindings;
  readonly details?: MulticanonicalResponse;
  readonly converged: boolean;
}

/** See `Layout.finest`. Under a surrogate, narrower bins would have to be paid for in runs. */
const FINEST = { exact: 0.01, surrogate: 0.05 };

/** For the lower tail and then the upper: how far the range and the levels need it to be followed. */
function reachesOf({ options, settings, levels }: Problem, k: number): Reach[] {
  const given = settings.ranges?.[k];
  return ([1, -1] as const).map((sign) => {
    const requested = levels.byResponse[k];
    const thresholds = requested.filter(({ kind }) => kind === 'response').map(({ value }) => sign * value);
    const probabilities = requested
      .map((level) => requestedProbability(level) ?? 1)
      .map((p) => (sign === signOf(levels.tail) ? p : 1 - p))
      .filter((p) => p > 0);
    const level = { threshold: extent(thresholds)[0], probability: extent([1, ...probabilities])[0] };
    // The outermost bin is reached at its inner edge.
    const edge = given ? sign * given[sign > 0 ? 0 : 1] + (given[1] - given[0]) / options.bins : Infinity;
    return {
      sign,
      level,
      threshold: Math.min(level.threshold, edge),
      probability: Math.min(level.probability, given ? 1 : DEFAULT_REACH),
    };
  });
}

function gridOf({ options, settings, levels }: Problem, k: number, { quantiles }: Exploration): Grid {
  const requested = levels.byResponse[k];
  const scores = requested.map((level) => {
    const probability = requestedProbability(level);
    const score =
      probability === undefined
        ? quantiles.scoreOf(level.value)
        : signOf(levels.tail) * normalQuantile(probability);
    return clamp(score, quantiles.least, quantiles.greatest);
  });
  return makeGrid(quantiles, {
    bins: options.bins,
    range: settings.ranges?.[k],
    levels: requested.filter(({ kind }) => kind === 'response').map(({ value }) => value),
    scores,
    finest: options.local_gaussian_process ? FINEST.surrogate : FINEST.exact,
  });
}

async function solveResponse(problem: Problem, k: number, run: Run): Promise<Outcome> {
  const { options, settings, model, levels } = problem;
  const { descriptors } = model.responses;
  const descriptor = descriptors[k];
  const simulator = new Simulator(model, k, settings.budget);
  run.progress('exploration');
  // All responses start from the same points, which the cache then runs only once.
  const random = run.random.stream('pilot');
  const points = random.normals(settings.pilot * simulator.dimension);
  const plan = { points, reaches: reachesOf(problem, k), settings: settings.exploration };
  const hasLevels = levels.byResponse[k].length > 0;
  const surrogate =
    options.local_gaussian_process &&
    (await startSurrogate(options.local_gaussian_process, settings, { simulator, plan, hasLevels }, random));
  const oracle = surrogate ?? exactOracle(simulator);
  const exploration = await explore(oracle, plan, random);
  const { quantiles, pilot } = exploration;
  if (quantiles.values.length === 0)
    throw new MethodError(`most pilot samples gave no finite value of '${descriptor}'`);
  if (!settings.ranges && isConstant(extent(quantiles.values))) {
    run.warn(
      `'${descriptor}' was constant in the pilot and at all probes, so it has no density. To search for other values, give 'response_range'.`,
    );
    return {
      findings: summariseSorted(pilot.filter(Number.isFinite).sort(), settings.pilot, k, {
        descriptors,
        levels,
        warn: run.warn,
      }),
      converged: !hasLevels,
    };
  }

  const walkFrom = (from: Exploration): Promise<Walk> =>
    flatten(settings, gridOf(problem, k, from), from, oracle, simulator, stage(run, k));
  let walk = await walkFrom(exploration);
  if (surrogate?.exhausted)
    walk = await walkFrom(await restartOnSmoother(surrogate, plan, exploration, random));
  const { grid } = walk;
  if (walk.iterations.length === 0)
    throw new MethodError(`'max_function_evaluations' left the chains of '${descriptor}' no runs. Raise it.`);
  const estimated = estimate(walk);
  const counted = responseFindings(descriptor, k, grid, estimated, levels);
  const audits = surrogate
    ? await auditLevels(
        walk,
        { oracle: surrogate, simulator },
        counted.levels ?? [],
        levels.tail,
        run.random.stream(`audits/${k}`),
      )
    : [];
  const findings = surrogate ? responseFindings(descriptor, k, grid, estimated, levels, audits) : counted;
  const details = diagnose(
    descriptor,
    walk,
    estimated,
    oracle,
    simulator,
    audits.filter((own) => own !== undefined),
  );
  const reasons = shortfalls(details, findings, simulator);
  for (const text of [...reasons, ...caveats(details, findings, simulator, settings.ranges !== undefined)])
    run.warn(text);
  return { findings, details, converged: reasons.length === 0 };
}

/** One block of rows for each response. The distribution functions are those at the upper end of the bin. */
function densityTable(
  { export_density_file: file, bins }: MulticanonicalOptions,
  outcomes: readonly Outcome[],
): DataFile[] {
  const rows = outcomes.flatMap(({ findings: { density = [] }, details }) =>
    (details?.edges.slice(1) ?? []).map(({ cdf, ccdf }, i) => {
      const { lower, upper, standard_error = NaN } = density[i];
      return [(lower + upper) / 2, density[i].density, standard_error, lower, upper, cdf, ccdf];
    }),
  );
  const columns = ['response', 'density', 'standard_error', 'lower', 'upper', 'cdf', 'ccdf'];
  return dataFile(file, 'the density', columns, rows, { rowsPerBlock: bins });
}

export const multicanonical: Engine<MulticanonicalOptions> = (options, setup) => {
  const physical = activeModel(options, setup, 'aleatory');
  if (options.local_gaussian_process) requireContinuous(options, setup, physical);
  const { model } = standardSpace(options, setup, physical);
  const count = model.responses.descriptors.length;
  const levels = readLevels(options, count, setup.check);
  const settings = readSettings(options, model.variables.list.length, count, setup.check);
  const { chains } = settings;
  return {
    async run(run): Promise<Findings> {
      const outcomes: Outcome[] = [];
      for (const k of range(count))
        outcomes.push(await solveResponse({ options, settings, model, levels }, k, run));
      const responses = outcomes.map(({ findings }) => findings);
      return {
        responses,
        distribution: levels.tail,
        converged: outcomes.every(({ converged }) => converged),
        system: systemProbabilities(levels, responses),
        details: {
          kind: 'multicanonical',
          chains,
          responses: outcomes.flatMap(({ details }) => details ?? []),
        },
        files: densityTable(options, outcomes),
      };
    },
  };
};
