// `probability_refinement`: importance sampling of the expansion, which reaches far smaller probabilities than its samples.
import { importanceSampling, pooledQuantile } from '../../numerics/importance-sampling.js';
import { coveringMixture } from '../../numerics/normal-mixture.js';
import { evaluator, type Series } from '../../numerics/polynomials/series.js';
import {
  rowsWhere,
  selectRows,
  tailInterval,
  type LimitState,
  type TailTarget,
} from '../../numerics/rare-event.js';

import { subsetSimulation } from '../../numerics/subset-simulation.js';
import { subsetTail } from '../../numerics/subset-tail.js';
import { columnOf } from '../../numerics/vector.js';
import type { Level } from '../../results/findings.js';
import type { Run } from '../engine.js';
import { mapLevel } from '../levels.js';
import { randomGerms, type Analysis } from './sample.js';

const STAGE_SAMPLES = 10_000;
const SEARCH_SAMPLES = 1000;
const MOST_STAGES = 10;
const COEFFICIENT_OF_VARIATION = 0.01;
/** In the body of the distribution, the plain samples do as well. */
const BODY = 0.1;

export async function refineLevels(
  analysis: Analysis,
  series: Series,
  output: number,
  levels: Level[],
  run: Run,
): Promise<Level[]> {
  const refinement = analysis.options.probability_refinement;
  const moments = { mean: series.mean(output), std_dev: series.standardDeviation(output) };
  if (!refinement || moments.std_dev === 0) return levels;
  const { tail, byResponse } = analysis.levels;
  const germs = randomGerms(analysis);
  const dimension = germs.length;
  const { values } = evaluator(series);
  const samples = refinement.refinement_samples ?? [STAGE_SAMPLES];

  async function refine(level: Level, position: number): Promise<Level> {
    // The samplers estimate a lower tail, so the response is turned to put the rarer side there.
    const direct = level.probability <= 0.5;
    const rare = direct ? level.probability : 1 - level.probability;
    const byProbability = level.requested === 'probability' || level.requested === 'gen_reliability';
    if (rare > BODY || (byProbability && rare === 0)) return level;
    const sign = direct === (tail === 'cumulative') ? 1 : -1;
    const limitState: LimitState = async (u) => {
      await run.breathe();
      const all = values(u.map((z, i) => germs[i % dimension].fromNormal(z)));
      return columnOf(all, series.coefficients.length, output).map((value) => sign * value);
    };
    const target: TailTarget = byProbability ? { probability: rare } : { threshold: sign * level.response };
    const random = run.random.stream(`refinement ${output} ${position}`);
    const search = await subsetSimulation(
      limitState,
      { dimension, samplesPerLevel: SEARCH_SAMPLES, ...target },
      random.stream('search'),
    );
    const last = search.levels[search.levels.length - 1];
    const bound = 'threshold' in target ? target.threshold : subsetTail(search.levels).quantile(rare);
    const beyond = selectRows(
      last,
      rowsWhere(last.values, (value) => value <= bound),
    );
    if (beyond.values.length === 0) return level;
    const start = coveringMixture(
      beyond.points,
      dimension,
      refinement?.scheme === 'mm_adapt_import' ? undefined : 1,
    );
    const maxStages =
      refinement?.scheme === 'import' ? samples.length : Math.max(MOST_STAGES, samples.length);
    const found = await importanceSampling(
      limitState,
      { start, target, samples, maxStages, tolerance: COEFFICIENT_OF_VARIATION },
      random,
    );
    if (!(found.probability > 0 && found.probability < 1)) return level;
    const [low, high] = tailInterval(found);
    const quantiles = [low, high].map((p) => sign * pooledQuantile(found.stages, p));
    const probability = direct ? found.probability : 1 - found.probability;
    return mapLevel(byResponse[output][position], tail, {
      moments,
      probability: () => ({
        probability,
        probability_interval: direct ? [low, high] : [1 - high, 1 - low],
        coefficient_of_variation: (found.coefficientOfVariation * found.probability) / probability,
      }),
      response: () => ({
        response: sign * found.threshold,
        response_interval: [Math.min(...quantiles), Math.max(...quantiles)],
      }),
    });
  }

  const refined: Level[] = [];
  for (const [position, level] of levels.entries()) refined.push(await refine(level, position));
  return refined;
}
