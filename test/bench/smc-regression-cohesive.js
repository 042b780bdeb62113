import energy from '../../examples/cohesive-interface/interface.mjs';
import { deck, figures, history } from './smc-regression.js';
import { overSeeds } from './support.js';

/** From plain Monte Carlo with two million runs of the fine mesh; its standard error is 2 %. */
const COHESIVE = { level: 5.8e-4, probability: 9.465e-4 };
const PAPER = { 50: ['1.75', '4.8'] };

async function cohesive() {
  const variables = `normal_uncertain 1000 means 1000*0 std_deviations 1000*1
    uniform_uncertain 1000 lower_bounds 1000*-1 upper_bounds 1000*1`;
  const meshes = ["analysis_components '1000'", "analysis_components '10'"];
  const runs = await overSeeds(20, (seed) =>
    history(
      deck(
        `seed ${seed} truth_samples 50 approximate_samples 20000 particles 400 response_levels ${COHESIVE.level}`,
        variables,
        meshes,
      ),
      { fine: energy, coarse: energy },
    ),
  );
  return {
    title: 'SMC regression: the cohesive interface',
    method: `P(energy > 5.8e-4) = 9.5e-4 over 2000 variables, with 20,000 coarse runs and 400 particles. The factor by which the estimate is off, and the ratio of the ends of its 98 % interval, are medians over 20 seeds. The paper's figures are from one run, at its own level.`,
    head: ['Exact runs', 'Factor', 'Interval ratio', 'Covered', "Paper's factor", "Paper's ratio"],
    rows: [20, 50].map((pairs) => [
      pairs,
      ...figures(
        runs.map((run) => run[pairs]),
        COHESIVE.probability,
      ),
      ...(PAPER[pairs] ?? ['-', '-']),
    ]),
  };
}

export default async () => [await cohesive()];
