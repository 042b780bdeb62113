// `probability_refinement`: importance sampling about each design point.
import type { RequestedLevel } from '../../models/requested-levels.js';
import { range } from '../../numerics/vector.js';
import type { Run } from '../engine.js';
import { inStandardSpace } from '../standard-space.js';
import type { SearchProblem } from './design-points.js';
import type { Integrated } from './integrate.js';
import type { SearchOptions } from './landscape.js';
import { limitStateOf } from './limit-state.js';
import { weightedLevels } from './weighted-tail.js';

type RefinementOptions = NonNullable<NonNullable<SearchOptions['integration']>['probability_refinement']>;

const MAX_STAGES = 20;
const TOLERANCE = 0.03;

/** The levels of one response, with the sampled probability or response in place of the integrated one. */
export async function refine(
  { model, nataf, requests }: SearchProblem,
  options: RefinementOptions,
  response: number,
  rows: readonly Integrated[],
  run: Run,
): Promise<Integrated[]> {
  const { tail } = requests;
  // With no design point there is nowhere to centre the samples.
  const usable = range(rows.length).filter((i) =>
    Number.isFinite(rows[i].level.response + rows[i].level.probability),
  );
  const wanted = usable.map((i) => {
    const { level, point } = rows[i];
    const asked = requests.byResponse[response][i];
    const sampled: RequestedLevel =
      asked.kind === 'reliability' ? { kind: 'response', value: level.response } : asked;
    return { level: sampled, likely: level.reliability < 0, centre: Float64Array.from(point.u) };
  });
  const weighting = {
    density: options.density,
    samples: options.refinement_samples,
    maxStages: MAX_STAGES,
    tolerance: TOLERANCE,
    dimension: nataf.dimension,
    tail,
  };
  const limitState = limitStateOf(inStandardSpace(model, nataf), response, tail);
  const found = await weightedLevels(limitState, wanted, weighting, undefined, run.random.stream(response));
  return rows.map((row, i) => {
    const { level, caveat } = found[usable.indexOf(i)] ?? {};
    if (!level) return row;
    const { requested, reliability, probability } = row.level;
    return {
      level: { ...level, requested, reliability, converged: level.converged && row.level.converged },
      point: { ...row.point, unrefined_probability: probability },
      caveat: row.level.converged ? caveat : row.caveat,
    };
  });
}
