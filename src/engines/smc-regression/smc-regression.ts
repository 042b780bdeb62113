// Koutsourelakis, "Uncertainty quantification in complex systems using approximate solvers".
//
// The paper's noise is normal and constant. Here the response may be warped, and the noise may vary and be skewed.
import type { SmcRegressionOptions } from '../../../grammar/methods/smc-regression.js';
import { curveFile, dataFile } from '../../models/exported-tables.js';
import { readLevels } from '../../models/requested-levels.js';
import type { Findings } from '../../results/findings.js';
import type { DataFile } from '../../results/table.js';
import { counted } from '../../text.js';
import type { Engine, Run } from '../engine.js';
import { ensembleCurve } from '../ensemble.js';
import { systemProbabilities } from '../levels.js';
import { describe } from './details.js';
import { doubts } from './doubts.js';
import { Learning, type Study } from './learning.js';
import type { Pair } from './predictor-space.js';
import { checkSizes, readImported } from './settings.js';
import { readSolvers } from './solvers.js';

function pairsFile({ options, solvers }: Study, pairs: readonly Pair[]): DataFile[] {
  return dataFile(
    options.export_pairs_file,
    'the approximate and exact outputs of each pair',
    [...solvers.outputs, ...solvers.exact.responses.descriptors],
    pairs.flatMap(({ approximate, exact }) => [approximate.subarray(0, solvers.outputs.length), exact]),
  );
}

function warnOfFailures({ sample, pairs, exactRuns }: Learning, imported: number, run: Run): void {
  const bias = 'The statistics hold only if such failures have nothing to do with the response.';
  if (sample.failed > 0)
    run.warn(
      `${sample.failed} of ${sample.runs} approximate points gave no finite outputs and were left out. ${bias}`,
    );
  const lost = exactRuns + imported - pairs.filter(({ exact }) => exact.every(Number.isFinite)).length;
  if (lost > 0)
    run.warn(`${lost} of ${exactRuns + imported} pairs lacked a finite value and were left out. ${bias}`);
}

async function regress(study: Study, run: Run): Promise<Findings> {
  const { options, solvers, levels, imported } = study;
  const learning = new Learning(study, run);
  await learning.learn();
  const { sample, fits, exactRuns } = learning;
  const importedPairs = imported.pairs.length + imported.responses.length;
  const approximateRuns = sample.runs + imported.responses.length;
  const regressions = fits.map((fit) => describe(fit, study));
  const responses = fits.map(({ predictive, summary }) => {
    const { curve, density } = ensembleCurve(predictive.mixtures, summary.levels, levels.tail, {
      level: options.credible_level,
      centre: 'median',
    });
    return { ...summary, curve, density };
  });

  warnOfFailures(learning, importedPairs, run);
  fits.forEach((fit, r) => doubts(fit, regressions[r], levels.tail).forEach((doubt) => run.warn(doubt)));
  const converged = options.interval_width === undefined ? undefined : learning.narrow;
  if (converged === false) {
    run.warn(
      `after ${counted(exactRuns, 'exact run')} the intervals are still wider than 'interval_width'. Raise 'truth_samples' and run again with the restart file, or raise 'approximate_samples'.`,
    );
  }
  return {
    responses,
    distribution: levels.tail,
    confidence: options.credible_level,
    converged,
    system: systemProbabilities(levels, responses),
    details: {
      kind: 'smc_regression',
      exact_runs: exactRuns,
      imported_pairs: importedPairs,
      approximate_runs: approximateRuns,
      subset_levels: sample.subsetLevels,
      equivalent_runs: exactRuns + approximateRuns * solvers.relativeCost,
      regressions,
    },
    files: [...pairsFile(study, learning.pairs), ...curveFile(options.export_curve_file, responses)],
  };
}

export const smcRegression: Engine<SmcRegressionOptions> = (options, setup) => {
  const solvers = readSolvers(options, setup);
  const levels = readLevels(options, solvers.exact.responses.descriptors.length, setup.check);
  const imported = readImported(options, setup, solvers);
  checkSizes(options, setup, solvers, imported);
  return { run: (run) => regress({ options, solvers, levels, imported }, run) };
};
