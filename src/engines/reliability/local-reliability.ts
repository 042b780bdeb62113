import type { LocalReliabilityOptions } from '../../../grammar/methods/reliability.js';
import { MethodError } from '../../errors.js';
import type { Model } from '../../models/model.js';
import { readLevels, type LevelRequests } from '../../models/requested-levels.js';
import { requireGradients } from '../../models/require-gradients.js';
import { isDefined } from '../../numerics/design-point/approximations.js';
import type { Expansion } from '../../numerics/design-point/curvature.js';
import { centreOf } from '../../numerics/distributions/distribution.js';
import { extent } from '../../numerics/vector.js';
import type { Findings, Moments, ResponseFindings } from '../../results/findings.js';
import { listed } from '../../text.js';
import { activeModel, requireContinuous, requireDistributions } from '../active-model.js';
import type { Engine, Run, Setup } from '../engine.js';
import { requireRunnable } from '../fixed-design.js';
import { allConverged, mapLevels, systemProbabilities } from '../levels.js';
import { requireNataf } from '../standard-space.js';
import { warnOfLevels } from './caveats.js';
import { advancedMeanValue, searchDesignPoints, type SearchProblem } from './design-points.js';
import { expansionsAt } from './expansions.js';
import { integrate, type Integrated } from './integrate.js';
import { levelPlots } from './level-plots.js';
import { requireFiniteLevels } from './limit-state.js';
import { meanValue, normalEstimate } from './mean-value.js';
import { refine } from './refinement.js';

/** Hessians are dense, and their curvatures take a time that grows with the cube of this. */
const MOST_HESSIAN_VARIABLES = 1000;

function algorithmName({ mpp_search }: LocalReliabilityOptions, { responses }: Model): string {
  const curved = responses.hessians !== 'none';
  if (!mpp_search) return curved ? 'MVSOSM' : 'MVFOSM';
  const { approximation, integration } = mpp_search;
  if (approximation === 'no_approx') return integration?.order === 'second_order' ? 'SORM' : 'FORM';
  const amv = curved ? 'AMV²' : 'AMV';
  const names = { taylor_mean: amv, taylor_mpp: `${amv}+`, two_point: 'TANA', multi_point: 'multipoint' };
  return `${approximation[0]}-space ${names[approximation.slice(2) as keyof typeof names]}`;
}

function requireDerivatives(options: LocalReliabilityOptions, { check }: Setup, model: Model): void {
  const { responses, variables } = model;
  requireGradients(options, undefined, { model, check });
  const integration = options.mpp_search?.integration;
  if (integration?.order === 'second_order' && responses.hessians === 'none') {
    const remedy =
      "Put 'numerical_hessians', 'analytic_hessians' or 'quasi_hessians' in the responses block.";
    check.error(
      integration,
      'order',
      "second-order integration needs Hessians, and the responses have 'no_hessians'",
      remedy,
    );
  }
  if (responses.hessians !== 'none' && variables.list.length > MOST_HESSIAN_VARIABLES) {
    const cause = `this method takes Hessians in at most ${MOST_HESSIAN_VARIABLES} variables, and the model has ${variables.list.length}`;
    check.error(options, undefined, cause, "Put 'no_hessians' in the responses block.");
  }
}

function requireVariances(options: LocalReliabilityOptions, setup: Setup, model: Model): void {
  const distributions = requireDistributions(options, setup, model);
  const heavy = model.variables.list.filter((_, i) => !Number.isFinite(distributions[i].standardDeviation));
  if (heavy.length === 0) return;
  const cause = `the mean value method needs variances, and these have none: ${listed(heavy.map(({ descriptor }) => descriptor))}`;
  setup.check.error(options, undefined, cause, "Add 'mpp_search no_approx'.");
}

function searchProblem(
  options: LocalReliabilityOptions,
  setup: Setup,
  model: Model,
  requests: LevelRequests,
): SearchProblem | undefined {
  if (!options.mpp_search) {
    setup.check.unused(options, ['max_iterations', 'convergence_tolerance'], "only 'mpp_search' iterates.");
    return undefined;
  }
  const { approximation, integration } = options.mpp_search;
  const refinement = integration?.probability_refinement;
  if (refinement)
    requireRunnable(
      refinement,
      'refinement_samples',
      setup,
      extent(refinement.refinement_samples)[1],
      'Use smaller batches.',
    );
  requireFiniteLevels(options, requests, setup.check);
  return {
    model,
    requests,
    approximation,
    nataf: requireNataf(options, setup, model),
    secondOrder: integration?.order === 'second_order',
    limits: { tolerance: options.convergence_tolerance, maxIterations: options.max_iterations },
  };
}

/** Every response at a point where those with levels, or else at least one, must be defined. */
async function expandAt(
  model: Model,
  requests: LevelRequests,
  point: Float64Array,
  name: string,
): Promise<Expansion[]> {
  const [expansions] = await expansionsAt(model, [point], model.responses.hessians !== 'none');
  const missing = expansions.flatMap((expansion, k) => (isDefined(expansion) ? [] : [k]));
  if (missing.length < expansions.length && missing.every((k) => requests.byResponse[k].length === 0))
    return expansions;
  const names = listed(missing.map((k) => model.responses.descriptors[k]));
  throw new MethodError(
    `the simulator gave no finite value and derivatives of ${names} at ${name}, where this method starts`,
  );
}

async function searchLevels(
  options: LocalReliabilityOptions,
  problem: SearchProblem,
  atMeans: readonly Expansion[],
  run: Run,
): Promise<Integrated[][]> {
  const { model, requests, approximation } = problem;
  run.progress('design points');
  const start = atMeans[0].at.map((mean, i) =>
    model.variables.list[i].initialGiven ? model.variables.list[i].initial : mean,
  );
  const moved = start.some((value, i) => value !== atMeans[0].at[i]);
  const located = approximation.endsWith('mean')
    ? await advancedMeanValue(problem, atMeans)
    : await searchDesignPoints(
        problem,
        moved ? await expandAt(model, requests, start, 'the initial point') : atMeans,
      );
  const refinement = options.mpp_search?.integration?.probability_refinement;
  const results: Integrated[][] = [];
  for (const [k, requested] of requests.byResponse.entries()) {
    const descriptor = model.responses.descriptors[k];
    const rows = requested.map((level, i) => integrate(problem, level, located[k][i]));
    if (refinement) run.progress(`importance sampling of ${descriptor}`);
    results.push(refinement ? await refine(problem, refinement, k, rows, run) : rows);
    warnOfLevels(
      run,
      descriptor,
      requested,
      results[k].map(({ caveat }) => caveat),
    );
  }
  return results;
}

function reportedMoments(moments: Moments, kind: LocalReliabilityOptions['final_moments']): Partial<Moments> {
  if (kind === 'none') return {};
  return kind === 'central' ? { ...moments, central_moments: [moments.std_dev ** 2] } : moments;
}

export const localReliability: Engine<LocalReliabilityOptions> = (options, setup) => {
  const model = activeModel(options, setup, 'aleatory');
  const { descriptors } = model.responses;
  requireContinuous(options, setup, model);
  requireDerivatives(options, setup, model);
  if (!options.mpp_search) requireVariances(options, setup, model);
  const requests = readLevels(options, descriptors.length, setup.check);
  const problem = searchProblem(options, setup, model, requests);
  const means = Float64Array.from(requireDistributions(options, setup, model), centreOf);

  // A search says nothing of a response with no levels, but an outer method may still want its moments.
  const skipped = (response: number): boolean =>
    problem !== undefined &&
    !setup.inner &&
    requests.byResponse[response].length === 0 &&
    requests.byResponse.flat().length > 0;

  return {
    async run(run): Promise<Findings> {
      const atMeans = await expandAt(model, requests, means, 'the means');
      const series = atMeans.map((expansion) => meanValue(model.variables, expansion));
      const searched = problem && (await searchLevels(options, problem, atMeans, run));
      const responses = descriptors.map((descriptor, k): ResponseFindings => {
        const { moments } = series[k];
        if (skipped(k)) return { descriptor };
        if (!isDefined(atMeans[k]))
          run.warn(`'${descriptor}' has no finite value and derivatives at the means.`);
        if (!searched && moments.std_dev === 0)
          run.warn(
            `'${descriptor}' has no gradient at the means, so the mean value method takes it for a constant.`,
          );
        const levels =
          searched?.[k].map(({ level }) => level) ??
          mapLevels(requests, k, normalEstimate(moments, requests.tail));
        return {
          descriptor,
          ...reportedMoments(moments, options.final_moments),
          levels,
          ...levelPlots(levels, requests.tail),
        };
      });
      return {
        responses,
        distribution: requests.tail,
        converged: searched && allConverged(responses),
        system: systemProbabilities(requests, responses),
        details: {
          kind: 'local_reliability',
          algorithm: algorithmName(options, model),
          variables: model.variables.list.map(({ descriptor }) => descriptor),
          responses: series.map(({ factors }, k) => ({
            descriptor: descriptors[k],
            ...factors,
            design_points: searched?.[k].map(({ point }) => point),
          })),
        },
      };
    },
  };
};
