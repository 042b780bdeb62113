import type { DesignReliabilityOptions } from '../../../grammar/methods/reliability.js';
import { dataFile } from '../../models/exported-tables.js';
import { readLevels } from '../../models/requested-levels.js';
import { latinHypercube, normalHypercube } from '../../numerics/designs/latin-hypercube.js';
import type { Training } from '../../numerics/probit/candidates.js';
import { fitClassifier, type Classifier } from '../../numerics/probit/classifier.js';
import type { Random } from '../../numerics/random.js';
import { eachRow, extent, range, rowOf, sortedQuantile } from '../../numerics/vector.js';
import type { DesignProbability, Findings, Interval, ResponseFindings } from '../../results/findings.js';
import type {
  DesignReliabilityDetails,
  DesignSensitivity,
  SubsetLadder,
} from '../../results/methods/reliability.js';
import type { DataFile } from '../../results/table.js';
import type { Engine, Run } from '../engine.js';
import { allConverged, signOf } from '../levels.js';
import { warnOfLevels } from './caveats.js';
import { readDesignSpace, type DesignSpace } from './design-space.js';
import { independentSurfaces, pooledSurfaces, type Step, type Surface } from './design-surface.js';
import { jointModel } from './joint-model.js';
import { checkLadder, climb, type Ladder } from './ladder.js';
import { firstSample, levelRow, limitStateOf, thresholdOf } from './limit-state.js';

/** How many designs a kernel classifier's sensitivity is averaged over. */
const REFERENCE_DESIGNS = 16;
/** Odds of 150 to 1 on a kernel are very strong evidence against a linear classifier. */
const LARGEST_MISFIT = 5;

function summarise(draws: Float64Array, credibleLevel: number): { median: number; interval: Interval } {
  const sorted = draws.toSorted();
  const [low, median, high] = [-1, 0, 1].map((side) =>
    sortedQuantile(sorted, (1 + side * credibleLevel) / 2),
  );
  return { median, interval: [low, high] };
}

function designsOf(
  surface: Surface,
  { points, variables }: DesignSpace,
  credibleLevel: number,
): DesignProbability[] {
  return points.map((point) => {
    const unit = Float64Array.from(variables, ({ lower, upper }, i) => (point[i] - lower) / (upper - lower));
    const { median, interval } = summarise(surface.probabilities(unit), credibleLevel);
    return { point, probability: median, probability_interval: interval };
  });
}

function sensitivityOf(
  { classifier, event, threshold }: Step,
  references: readonly Float64Array[],
  sign: number,
  credibleLevel: number,
): DesignSensitivity {
  const changes = range(references[0].length).map((i) => {
    const draws = references
      .map((design) => [0, 1].map((bound) => classifier.probits(event, design.with(i, bound))))
      .map(([low, high]) => high.map((probit, k) => (probit - low[k]) / references.length))
      .reduce((total, part) => total.map((value, k) => value + part[k]));
    return summarise(draws, credibleLevel);
  });
  return {
    threshold: sign * threshold,
    weights: changes.map(({ median }) => median),
    intervals: changes.map(({ interval }) => interval),
    kernel_precisions: classifier.precisions,
  };
}

function referenceDesigns(
  { classifier }: DesignReliabilityOptions,
  width: number,
  random: Random,
): Float64Array[] {
  const count = classifier === 'linear' || width === 1 ? 1 : REFERENCE_DESIGNS;
  return eachRow(latinHypercube(count, width, random), width);
}

/** A surface for each threshold, except where the samples all lie on one side of it. */
async function surfacesOf(
  options: DesignReliabilityOptions,
  ladder: Ladder,
  thresholds: readonly number[],
  run: Run,
): Promise<(Surface | undefined)[]> {
  const crossed = thresholds.filter(
    (threshold) => ![0, 1].includes(ladder.tail.probability(threshold).probability),
  );
  const { event } = ladder.summary;
  const random = run.random.stream(`classifiers/${event}`);
  const fit = (training: Training): Promise<Classifier> =>
    fitClassifier(training, options.classifier, random, () => run.breathe());
  run.progress(`classifiers of ${event}`);
  const surfacesFor = options.independent_levels ? independentSurfaces : pooledSurfaces;
  const surfaces = crossed.length > 0 ? await surfacesFor(ladder.levels, crossed, fit) : [];
  if (surfaces.some(({ steps }) => steps.some(({ classifier }) => classifier.misfit > LARGEST_MISFIT)))
    run.warn(
      `a linear classifier does not fit '${event}', so its probabilities and intervals are unreliable. Use 'classifier kernel'.`,
    );
  return thresholds.map((threshold) => surfaces[crossed.indexOf(threshold)]);
}

function surfaceFile(
  { export_surface_file: file }: DesignReliabilityOptions,
  space: DesignSpace,
  responses: readonly ResponseFindings[],
): DataFile[] {
  if (!file) return [];
  const surfaces = responses.flatMap(({ descriptor, levels = [] }) =>
    levels.flatMap(({ designs }, k) => (designs ? [{ designs, name: `${descriptor}_${k + 1}` }] : [])),
  );
  const names = surfaces.flatMap(({ name }) =>
    ['probability', 'lower', 'upper'].map((part) => (surfaces.length > 1 ? `${name}_${part}` : part)),
  );
  const rows = space.points.map((point, i) => [
    ...point,
    ...surfaces.flatMap(({ designs }) => [designs[i].probability, ...designs[i].probability_interval]),
  ]);
  const columns = [...space.variables.map(({ descriptor }) => descriptor), ...names];
  const rowsPerBlock = space.grid && space.grid.length > 1 ? space.grid[0].length : undefined;
  return dataFile(file, 'probability of each design', columns, rows, { rowsPerBlock });
}

export const designReliability: Engine<DesignReliabilityOptions> = (options, setup) => {
  const space = readDesignSpace(options, setup);
  const model = jointModel(options, setup, space);
  const { descriptors } = model.responses;
  const { tail, system, byResponse } = readLevels(options, descriptors.length, setup.check);
  if (system) {
    const remedy = 'Have the simulator return the least or greatest margin as one response.';
    setup.check.error(
      options,
      'response_levels',
      'this method does not combine responses into a system',
      remedy,
    );
  }
  checkLadder(options, setup);
  const width = space.variables.length;
  const sign = signOf(tail);

  /** The designs are a Latin hypercube, which covers their space more evenly than random ones. */
  function firstPoints(random: Random): Float64Array {
    const dimension = model.variables.list.length;
    const points = random.normals(options.samples_per_level * dimension);
    const designs = normalHypercube(options.samples_per_level, width, random);
    for (let i = 0; i < options.samples_per_level; i++) points.set(rowOf(designs, width, i), i * dimension);
    return points;
  }

  return {
    async run(run): Promise<Findings> {
      run.progress('level 1');
      const sampleOf = await firstSample(model, firstPoints(run.random.stream('first')), tail);
      const references = referenceDesigns(options, width, run.random.stream('references'));
      const responses: ResponseFindings[] = descriptors.map((descriptor) => ({ descriptor }));
      const sensitivities: DesignReliabilityDetails['sensitivities'] = [];
      const ladders: SubsetLadder[] = [];
      for (const [k, requested] of byResponse.entries()) {
        if (requested.length === 0) continue;
        const thresholds = requested.map(({ value }) => thresholdOf(value, tail));
        const goal = {
          event: descriptors[k],
          sign,
          limitState: limitStateOf(model, k, tail),
          first: sampleOf(k),
        };
        const ladder = await climb(
          options,
          {
            ...goal,
            threshold: extent(thresholds)[0],
            keptCoordinates: width,
            confidence: options.credible_level,
          },
          run,
        );
        const surfaces = await surfacesOf(options, ladder, thresholds, run);
        ladders.push(ladder.summary);
        responses[k].levels = requested.map((level, i) => ({
          ...levelRow(level, { response: level.value, ...ladder.estimate(thresholds[i]) }),
          converged: surfaces[i] !== undefined,
          designs: surfaces[i] && designsOf(surfaces[i], space, options.credible_level),
        }));
        const steps = surfaces.map((surface) =>
          (surface?.steps ?? []).map((step) => sensitivityOf(step, references, sign, options.credible_level)),
        );
        sensitivities.push({ descriptor: descriptors[k], levels: steps });
        const oneSided = 'all samples lie on one side, so the designs cannot be told apart';
        warnOfLevels(
          run,
          descriptors[k],
          requested,
          surfaces.map((surface) => (surface ? undefined : oneSided)),
        );
      }
      return {
        responses,
        distribution: tail,
        confidence: options.credible_level,
        converged: allConverged(responses) && ladders.every(({ stop }) => stop === 'reached'),
        details: {
          kind: 'design_reliability',
          classifier: options.classifier,
          variables: space.variables.map(({ descriptor }) => descriptor),
          grid: space.grid,
          ladders,
          sensitivities,
        },
        files: surfaceFile(options, space, responses),
      };
    },
  };
};
