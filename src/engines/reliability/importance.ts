import type { ImportanceSamplingOptions } from '../../../grammar/methods/reliability.js';
import { normalHypercube } from '../../numerics/designs/latin-hypercube.js';
import type { Nataf } from '../../numerics/nataf.js';
import { rowsWhere, type Sample, type TailTarget } from '../../numerics/rare-event.js';
import { extent } from '../../numerics/vector.js';
import type { Findings, ResponseFindings } from '../../results/findings.js';
import type { ImportanceLevel, ImportanceSamplingDetails } from '../../results/methods/reliability.js';
import { activeModel } from '../active-model.js';
import type { Engine } from '../engine.js';
import { requireRunnable } from '../fixed-design.js';
import { allConverged, requireLevels, systemProbabilities } from '../levels.js';
import { standardSpace } from '../standard-space.js';
import { warnOfLevels } from './caveats.js';
import { levelPlots } from './level-plots.js';
import { firstSample, limitStateOf, requireFiniteLevels, targetOf } from './limit-state.js';
import { weightedLevels, type Weighted } from './weighted-tail.js';

function isLikely(target: TailTarget, { values }: Sample): boolean {
  if ('probability' in target) return target.probability > 0.5;
  return 2 * rowsWhere(values, (value) => value <= target.threshold).length > values.length;
}

function effortOf({ run }: Weighted, nataf: Nataf): ImportanceLevel {
  return {
    samples: run?.evaluations ?? 0,
    batches: run?.stages.length ?? 0,
    effective_failures: run?.effectiveFailures ?? 0,
    centres: run?.mixture.map(({ centre }) => Array.from(nataf.toPhysical(centre))) ?? [],
    history: (run?.history ?? []).map(({ evaluations, coefficientOfVariation }) => ({
      samples: evaluations,
      coefficient_of_variation: coefficientOfVariation,
    })),
  };
}

export const importance: Engine<ImportanceSamplingOptions> = (options, setup) => {
  const { nataf, model } = standardSpace(options, setup, activeModel(options, setup, 'aleatory'));
  const { descriptors } = model.responses;
  const requests = requireLevels(options, setup);
  const { tail } = requests;
  requireFiniteLevels(options, requests, setup.check);
  requireRunnable(options, 'samples', setup, options.samples, 'Use fewer samples.');
  requireRunnable(
    options,
    'refinement_samples',
    setup,
    extent(options.refinement_samples)[1],
    'Use smaller batches.',
  );
  const weighting = {
    density: options.density,
    samples: options.refinement_samples,
    maxStages: options.max_iterations,
    tolerance: options.convergence_tolerance,
    dimension: nataf.dimension,
    tail,
  };

  return {
    async run(run): Promise<Findings> {
      run.progress('initial sample');
      const points = normalHypercube(options.samples, nataf.dimension, run.random.stream('initial'));
      const sampleOf = await firstSample(model, points, tail);
      const responses: ResponseFindings[] = [];
      const efforts: ImportanceSamplingDetails['responses'] = [];
      for (const [k, descriptor] of descriptors.entries()) {
        const requested = requests.byResponse[k];
        const plain = requested.length > 0 ? sampleOf(k) : undefined;
        const wanted = requested.map((level) => ({ level, likely: isLikely(targetOf(level, tail), plain!) }));
        run.progress(`importance sampling of ${descriptor}`);
        const found = await weightedLevels(
          limitStateOf(model, k, tail),
          wanted,
          weighting,
          plain,
          run.random.stream(k),
        );
        warnOfLevels(
          run,
          descriptor,
          requested,
          found.map(({ caveat }) => caveat),
        );
        const levels = found.map(({ level }) => level);
        responses.push({ descriptor, levels, ...levelPlots(levels, tail) });
        efforts.push({ descriptor, levels: found.map((level) => effortOf(level, nataf)) });
      }
      return {
        responses,
        distribution: tail,
        converged: allConverged(responses),
        system: systemProbabilities(requests, responses),
        details: {
          kind: 'importance_sampling',
          variables: model.variables.list.map(({ descriptor }) => descriptor),
          initial_samples: options.samples,
          responses: efforts,
        },
      };
    },
  };
};
