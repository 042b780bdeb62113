// The probability of failure as a function of the design: one subset simulation over designs and uncertainties
// together, and a probit classifier of its samples (Koutsourelakis, 2007).
//
// The failed samples gather at the worst designs, so the paper's surface is an extrapolation at the best. Here
// those are checked by runs of their own, which the classifier then takes in.
import type { DesignReliabilityOptions } from '../../../grammar/methods/reliability.js';
import { readLevels, type RequestedLevel } from '../../models/requested-levels.js';
import { normalHypercube } from '../../numerics/designs/latin-hypercube.js';
import { fromNormal } from '../../numerics/distributions/distribution.js';
import { fitClassifier } from '../../numerics/probit/classifier.js';
import type { Random } from '../../numerics/random.js';
import type { Sample } from '../../numerics/rare-event.js';
import { smallProbabilities } from '../../numerics/small-probability.js';
import { extent, range, rowOf } from '../../numerics/vector.js';
import type { Findings, Level, Tail } from '../../results/findings.js';
import type { DesignSensitivity, SubsetLadder } from '../../results/methods/reliability.js';
import { stage, type Engine, type Run } from '../engine.js';
import { allConverged, signOf } from '../levels.js';
import { warnOfLevels } from '../reliability/caveats.js';
import { checkLadder, climb, type Ladder } from '../reliability/ladder.js';
import { firstSample, levelRow, limitStateOf, thresholdOf } from '../reliability/limit-state.js';
import { readDesignSpace, type DesignSpace } from './design-space.js';
import { designProbability, LEAST_PROBABILITY, nextCheck, rearrange, type Evidence } from './designs.js';
import { referenceDesigns, sensitivityOf, surfaceFile } from './details.js';
import { jointModel, type JointModel } from './joint-model.js';
import { Surfaces } from './surface.js';

interface Study {
  readonly options: DesignReliabilityOptions;
  readonly space: DesignSpace;
  readonly joint: JointModel;
  readonly tail: Tail;
}

/** Odds of 150 to 1 on a kernel are very strong evidence against a linear classifier. */
const LARGEST_MISFIT = 5;

/** The designs are a Latin hypercube, which covers their space more evenly than random ones. */
function firstPoints({ options, space, joint }: Study, random: Random): Float64Array {
  const [width, dimension] = [space.variables.length, joint.model.variables.list.length];
  const points = random.normals(options.samples_per_level * dimension);
  const designs = normalHypercube(options.samples_per_level, width, random);
  for (let i = 0; i < options.samples_per_level; i++) points.set(rowOf(designs, width, i), i * dimension);
  return points;
}

function surfacesOf({ options, space }: Study, { levels }: Ladder, run: Run): Surfaces {
  const { densities } = space;
  const inUnitCube = levels.map((level) => ({
    ...level,
    points: level.points.map((u, i) => fromNormal(densities[i % densities.length], u)),
  }));
  // A failure mode that takes over from another puts a kink in the surface, which the paper's kernel rounds off.
  const settings = {
    linear: options.classifier === 'linear',
    kernel: options.independent_levels ? 'gaussian' : 'matern32',
  } as const;
  return new Surfaces(inUnitCube, Boolean(options.independent_levels), (training) =>
    fitClassifier(training, settings, run.random, () => run.breathe()),
  );
}

/** Fits the surface of each threshold, then checks the design that is most in doubt and fits again, and so on. */
async function gatherEvidence(
  study: Study,
  response: number,
  ladder: Ladder,
  thresholds: readonly number[],
  run: Run,
): Promise<Evidence[]> {
  const { options, space, joint, tail } = study;
  const { event } = ladder.summary;
  const surfaces = surfacesOf(study, ladder, stage(run, `classifiers/${event}`));
  const evidence: Evidence[] = [];
  run.progress(`classifiers of ${event}`);
  for (const threshold of thresholds) {
    const average = ladder.tail.probability(threshold).probability;
    evidence.push({ surface: await surfaces.at(threshold, []), average, checks: [] });
  }
  const depth = Math.ceil(Math.log(LEAST_PROBABILITY) / Math.log(options.conditional_probability));
  for (const count of range(options.independent_levels ? 0 : options.max_design_checks)) {
    const design = evidence.map((own) => nextCheck(space.designs, own, options.credible_level)).find(Boolean);
    if (!design) break;
    run.progress(`${event}, check of design ${design.point.join(', ')}`);
    const model = joint.at(design.point);
    const estimates = await smallProbabilities(
      limitStateOf(model, response, tail),
      {
        dimension: model.variables.list.length,
        samplesPerLevel: options.samples_per_level,
        conditionalProbability: options.conditional_probability,
        maxLevels: Math.min(options.max_levels, depth),
        thresholds,
        confidence: options.credible_level,
        probe: limitStateOf(model, response, tail, { expendable: true }),
      },
      run.random.stream(`checks/${event}/${count}`),
    );
    if (estimates.some(({ interval }) => Number.isNaN(interval[1]))) {
      run.warn(
        `no run of the design ${design.point.join(', ')} gave a value of '${event}', so its probability is an extrapolation.`,
      );
      break;
    }
    for (const [i, own] of evidence.entries()) {
      const checks = [...own.checks, { ...estimates[i], design: design.unit }];
      evidence[i] = { ...own, checks, surface: await surfaces.at(thresholds[i], checks) };
    }
  }
  return evidence;
}

async function analyse(
  study: Study,
  response: number,
  requested: readonly RequestedLevel[],
  first: Sample,
  run: Run,
): Promise<{ levels: Level[]; ladder: SubsetLadder; sensitivities: DesignSensitivity[][] }> {
  const { options, space, joint, tail } = study;
  const { credible_level: confidence } = options;
  const [event, sign] = [joint.model.responses.descriptors[response], signOf(tail)];
  const thresholds = requested.map(({ value }) => thresholdOf(value, tail));
  const limitState = limitStateOf(joint.model, response, tail);
  const goal = { threshold: extent(thresholds)[0], keptCoordinates: space.variables.length, confidence };
  const ladder = await climb(options, { event, sign, limitState, first, ...goal }, run);

  const crossed = [...new Set(thresholds)]
    .filter((threshold) => ![0, 1].includes(ladder.tail.probability(threshold).probability))
    .sort((a, b) => a - b);
  const evidence = await gatherEvidence(study, response, ladder, crossed, run);
  const designs = evidence.map((own) =>
    space.designs.map((design) => designProbability(design, own, confidence)),
  );
  rearrange(designs);

  if (
    evidence.some(({ surface }) => surface.steps[surface.steps.length - 1].classifier.misfit > LARGEST_MISFIT)
  )
    run.warn(
      `a linear classifier does not fit '${event}', so its probabilities and intervals are unreliable. Use 'classifier kernel'.`,
    );
  const places = thresholds.map((threshold) => crossed.indexOf(threshold));
  const caveats = places.map((k) => {
    if (k < 0) return 'all samples lie on one side, so the designs cannot be told apart';
    const unchecked = evidence[k].checks.length === 0 && designs[k].some(({ basis }) => basis === 'bound');
    const remedy = options.independent_levels ? "Remove 'independent_levels'" : "Raise 'max_design_checks'";
    return unchecked
      ? `the safest designs have no failed sample near them, and only a bound. ${remedy} to check them`
      : undefined;
  });
  warnOfLevels(run, event, requested, caveats);

  const references = referenceDesigns(options, space.variables.length, run.random.stream('references'));
  return {
    ladder: ladder.summary,
    levels: requested.map((level, i) => ({
      ...levelRow(level, { response: level.value, ...ladder.estimate(thresholds[i]) }),
      converged: caveats[i] === undefined,
      designs: designs[places[i]],
    })),
    sensitivities: places.map((k) =>
      (evidence[k]?.surface.steps ?? []).map((step) => sensitivityOf(step, references, sign, confidence)),
    ),
  };
}

export const designReliability: Engine<DesignReliabilityOptions> = (options, setup) => {
  const space = readDesignSpace(options, setup);
  const joint = jointModel(options, setup, space);
  const { descriptors } = joint.model.responses;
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
  if (options.independent_levels)
    setup.check.unused(options, ['max_design_checks'], "the paper's classifiers cannot take in a check.");
  const study = { options, space, joint, tail };

  return {
    async run(run): Promise<Findings> {
      run.progress('level 1');
      const sampleOf = await firstSample(joint.model, firstPoints(study, run.random.stream('first')), tail);
      const found = [];
      for (const [k, requested] of byResponse.entries())
        found.push(requested.length > 0 ? await analyse(study, k, requested, sampleOf(k), run) : undefined);
      const responses = found.map((own, k) => ({
        descriptor: descriptors[k],
        ...(own && { levels: own.levels }),
      }));
      const analysed = found.filter((own) => own !== undefined);
      return {
        responses,
        distribution: tail,
        confidence: options.credible_level,
        converged: allConverged(responses) && analysed.every(({ ladder }) => ladder.stop === 'reached'),
        details: {
          kind: 'design_reliability',
          classifier: options.classifier,
          variables: space.variables.map(({ descriptor }) => descriptor),
          grid: space.grid,
          ladders: analysed.map(({ ladder }) => ladder),
          sensitivities: analysed.map(({ ladder, sensitivities }) => ({
            descriptor: ladder.event,
            levels: sensitivities,
          })),
        },
        files: surfaceFile(options, space, responses),
      };
    },
  };
};
