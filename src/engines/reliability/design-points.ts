// The design point of every level of every response.
import type { Model } from '../../models/model.js';
import type { LevelRequests, RequestedLevel } from '../../models/requested-levels.js';
import { isDefined, standardised, taylorSeries } from '../../numerics/design-point/approximations.js';
import { Curvature, type Expansion } from '../../numerics/design-point/curvature.js';
import {
  DesignPointSearch,
  searchApproximation,
  type Found,
  type Goal,
  type Limits,
} from '../../numerics/design-point/search.js';
import { dot, norm, range, stack } from '../../numerics/vector.js';
import { generalisedReliability, signOf } from '../levels.js';
import { expansionsAt, hessianSource, signed } from './expansions.js';
import { inStandardVariables, landscapeOf, visitOf, type Terrain } from './landscape.js';
import { sideBySide } from './side-by-side.js';

export interface SearchProblem extends Omit<Terrain, 'hessians'> {
  readonly model: Model;
  readonly requests: LevelRequests;
  readonly limits: Limits;
}

/** In standard normal space, for the signed response; `visited` has the Hessian to integrate with. */
export type Located = Found<Expansion>;

interface Question {
  readonly x: Float64Array;
  readonly withHessian: boolean;
}

function goalOf({ kind, value }: RequestedLevel, { requests, secondOrder }: SearchProblem): Goal {
  if (kind === 'response') return { threshold: signOf(requests.tail) * value };
  if (kind === 'reliability') return { index: value };
  return { index: kind === 'probability' ? generalisedReliability(value) : value, secondOrder };
}

/** The goals on each side of the start, as positions in order of their distance from it. */
function outwardChains(goals: readonly Goal[], { at, value, gradient }: Expansion): number[][] {
  const slope = norm(gradient) || 1;
  const offsets = goals.map((goal) =>
    'index' in goal ? goal.index + dot(gradient, at) / slope : (value - goal.threshold) / slope,
  );
  const order = range(goals.length).sort((a, b) => Math.abs(offsets[a]) - Math.abs(offsets[b]));
  return [order.filter((i) => offsets[i] >= 0), order.filter((i) => !(offsets[i] >= 0))];
}

/** Fills in `found` for a chain of goals, each search starting from the last unless that one went astray. */
async function followChain<P extends Expansion>(
  begin: () => DesignPointSearch<P>,
  goals: readonly Goal[],
  chain: readonly number[],
  found: Found<P>[],
): Promise<void> {
  let search = begin();
  for (const i of chain) {
    found[i] = await search.find(goals[i]);
    if (found[i].stop !== 'converged' && found[i].stop !== 'noise') search = begin();
  }
}

async function answerAll(model: Model, questions: readonly Question[]): Promise<Expansion[][]> {
  const [plain, curved] = await Promise.all(
    [false, true].map((withHessian) => {
      const points = questions.filter((question) => question.withHessian === withHessian).map(({ x }) => x);
      return expansionsAt(model, points, withHessian);
    }),
  );
  return questions.map(({ withHessian }) => (withHessian ? curved : plain).shift()!);
}

/** Searches on the simulator, from each response's expansion at one point. */
export async function searchDesignPoints(
  problem: SearchProblem,
  starts: readonly Expansion[],
): Promise<Located[][]> {
  const { model, nataf, requests, limits } = problem;
  const sign = signOf(requests.tail);
  const u = nataf.toStandard(starts[0].at);
  const searches = requests.byResponse.map((levels, response) => {
    const terrain = { ...problem, hessians: hessianSource(model, response) };
    const start = visitOf(terrain, u, signed(starts[response], sign));
    const goals = levels.map((level) => goalOf(level, problem));
    const found: Found<typeof start>[] = [];
    const tasks = outwardChains(goals, start).map(
      (chain) => (ask: (question: Question) => Promise<Expansion[]>) => {
        const landscape = landscapeOf(terrain, async (x, withHessian) =>
          signed((await ask({ x, withHessian }))[response], sign),
        );
        return followChain(() => new DesignPointSearch(landscape, start, limits), goals, chain, found);
      },
    );
    return { found, tasks, quasi: terrain.hessians === 'quasi' };
  });

  const tasks = searches.flatMap((search) => search.tasks);
  // Quasi-Hessians learn from successive points, which must then belong to one search.
  const alone = problem.secondOrder && searches.some(({ quasi }) => quasi);
  for (const group of alone ? tasks.map((task) => [task]) : [tasks])
    await sideBySide(group, (questions: Question[]) => answerAll(model, questions));
  return searches.map(({ found }) =>
    found.map(({ visited, ...rest }) => ({
      ...rest,
      visited: { ...visited, hessian: visited.quasiHessian ?? visited.hessian },
    })),
  );
}

async function searchSeries(
  problem: SearchProblem,
  atMeans: Expansion,
  response: number,
): Promise<Located[]> {
  const { nataf, requests, approximation } = problem;
  const u = nataf.toStandard(atMeans.at);
  const physical = signed(atMeans, signOf(requests.tail));
  const centre = approximation.startsWith('u_') ? standardised(nataf, u, physical) : physical;
  const series = inStandardVariables(problem, taylorSeries(centre, new Curvature(centre.hessian)));
  const goals = requests.byResponse[response].map((level) => goalOf(level, problem));
  const found: Located[] = [];
  for (const chain of outwardChains(goals, series(u)))
    await followChain(() => searchApproximation(series, u), goals, chain, found);
  return found;
}

/** AMV: searches on the Taylor series at the means, then one batch that gives the true response at each point. */
export async function advancedMeanValue(
  problem: SearchProblem,
  atMeans: readonly Expansion[],
): Promise<Located[][]> {
  const { model, nataf, requests, secondOrder } = problem;
  const sign = signOf(requests.tail);
  const located = await Promise.all(
    atMeans.map((expansion, response) => searchSeries(problem, expansion, response)),
  );
  const checks = located.flatMap((levels, response) =>
    levels.flatMap((found, level) => (found.stop === 'converged' ? [{ found, response, level }] : [])),
  );
  if (checks.length === 0) return located;
  const points = checks.map(({ found }) => nataf.toPhysical(found.point));
  const curved = secondOrder ? await expansionsAt(model, points, true) : undefined;
  const values = curved
    ? stack(curved.map((row) => row.map(({ value }) => value)))
    : (await model.evaluate(stack(points))).values;
  checks.forEach(({ found, response, level }, row) => {
    const truth = curved && standardised(nataf, found.point, signed(curved[row][response], sign));
    const visited = truth && isDefined(truth) ? truth : found.visited;
    located[response][level] = {
      ...found,
      visited,
      value: sign * values[row * atMeans.length + response],
      iterations: 1,
    };
  });
  return located;
}
