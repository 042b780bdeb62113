// Multicanonical Monte Carlo (Wu and Li, 2016). Each response has its own weights, and so its own chains.
import type { MulticanonicalOptions } from '../../../grammar/methods/mmc.js';
import { MethodError } from '../../errors.js';
import { dataFile } from '../../models/exported-tables.js';
import type { Model } from '../../models/model.js';
import { readLevels, type LevelRequests } from '../../models/requested-levels.js';
import { isConstant } from '../../numerics/statistics/moments.js';
import { extent, range } from '../../numerics/vector.js';
import type { Findings, ResponseFindings } from '../../results/findings.js';
import type { MulticanonicalResponse } from '../../results/methods/mmc.js';
import type { DataFile } from '../../results/table.js';
import { activeModel, requireContinuous } from '../active-model.js';
import { stage, type Engine, type Run } from '../engine.js';
import { systemProbabilities } from '../levels.js';
import { standardSpace } from '../standard-space.js';
import { summariseSorted } from '../summarise-sample.js';
import { caveats, diagnose, shortfalls } from './diagnostics.js';
import { estimate } from './estimate.js';
import { responseFindings } from './findings.js';
import { flatten } from './flatten.js';
import { makeGrid, pilotRange } from './grid.js';
import { exactOracle, Simulator } from './oracle.js';
import { readSettings, type Settings } from './settings.js';
import { SurrogateOracle } from './surrogate-oracle.js';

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

async function solveResponse(
  { options, settings, model, levels }: Problem,
  k: number,
  run: Run,
): Promise<Outcome> {
  const { descriptors } = model.responses;
  const descriptor = descriptors[k];
  const dimension = model.variables.list.length;
  const simulator = new Simulator(model, k, settings.budget);
  run.progress('pilot');
  // All responses start from the same points, which the cache then runs only once.
  const random = run.random.stream('pilot');
  const oracle = options.local_gaussian_process
    ? await SurrogateOracle.start(
        options.local_gaussian_process,
        simulator,
        settings.initial,
        dimension,
        random,
      )
    : exactOracle(simulator);
  const drawn = await oracle.pilot(range(settings.pilot).map(() => random.normals(dimension)));
  const pilot = drawn.filter(({ value }) => !Number.isNaN(value));
  const sorted = Float64Array.from(pilot, ({ value }) => value)
    .filter(Number.isFinite)
    .sort();
  if (sorted.length === 0) throw new MethodError(`no pilot sample gave a finite value of '${descriptor}'`);
  if (!settings.ranges && isConstant(extent(sorted))) {
    run.warn(
      `'${descriptor}' was constant in the pilot, so it has no density. To search for other values, give 'response_range'.`,
    );
    return {
      findings: summariseSorted(sorted, drawn.length, k, { descriptors, levels, warn: run.warn }),
      converged: true,
    };
  }

  const asked = levels.byResponse[k].filter(({ kind }) => kind === 'response').map(({ value }) => value);
  const grid = makeGrid(settings.ranges?.[k] ?? pilotRange(sorted, asked), options.bins, sorted, asked);
  const walk = await flatten(settings, grid, pilot, oracle, simulator, stage(run, k));
  const estimated = estimate(walk);
  const findings = responseFindings(descriptor, k, grid, estimated, levels);
  const details = diagnose(descriptor, walk, estimated, oracle, simulator);
  const reasons = shortfalls(details, findings, simulator);
  for (const text of [...reasons, ...caveats(details, findings, simulator)]) run.warn(text);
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
  const { pilot, iterations, steps, budget, chains } = settings;
  return {
    runs: options.local_gaussian_process ? undefined : count * Math.min(budget, pilot + iterations * steps),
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
