import type { ActiveReliabilityOptions } from '../../../../grammar/methods/adaptive.js';
import type { Findings, Level } from '../../../results/findings.js';
import type { ActiveLevel } from '../../../results/methods/adaptive.js';
import { counted } from '../../../text.js';
import { activeModel } from '../../active-model.js';
import type { Engine, Run } from '../../engine.js';
import { requireLevels } from '../../levels.js';
import { standardSpace } from '../../standard-space.js';
import { physicalCoordinates } from '../coordinates.js';
import { answer } from '../event.js';
import type { LimitSurrogate } from '../limit-surrogate.js';
import { gatherRows, nameOf, questionsOf } from '../questions.js';
import { buildPoints } from '../requests.js';
import { Runs } from '../runs.js';
import { describeForm, SPARE_RUNS } from './choose-surrogate.js';
import { Learner, type State } from './learner.js';
import { initialDesign } from './probes.js';

const WIDEST_BATCH = 100;
/** With many variables one run teaches little, so a round has a run for every so many of them. */
const VARIABLES_PER_RUN = 12;
const LEAST_DESIGN = 10;
const MOST_VARIABLES = 500;

/** Gives each level a batch in turn, until all are content with the same runs or the budget is spent. */
async function learn(
  learners: readonly Learner[],
  runs: Runs,
  limits: { width: number; budget: number },
  run: Run,
): Promise<void> {
  for (let waiting = learners; ;) {
    const before = runs.count;
    for (const learner of waiting) {
      await run.breathe();
      await runs.add(await learner.propose(limits.width, limits.budget - runs.spent));
    }
    if (runs.count === before && waiting.length === learners.length) return;
    const unfinished = learners.filter(({ status }) => status === 'learning');
    // A run for one level can unsettle another, so all look again at the end.
    waiting = runs.count > before && unfinished.length > 0 ? unfinished : learners;
  }
}

/** Why a level's result is not to be trusted, if it is not. */
function shortfall({ status, question }: Learner, { choice, event }: State, runs: Runs): string | undefined {
  const name = nameOf(question, runs.model.responses.descriptors);
  if (status === 'learning') {
    return `the budget of ${counted(runs.spent, 'run')} ran out before ${name} had converged, so even its interval may be wrong. Raise 'max_function_evaluations' and resume from the restart file.`;
  }
  if (status === 'blocked')
    return `the bounds for ${name} stay wide, because the simulator gives no value where they are in doubt.`;
  if (choice.surrogate.sample.values.some((value) => event.side * (value - event.threshold) <= 0))
    return undefined;
  return `no run reached ${name}, even far out in the tails, so its probability rests on the surrogate alone. Check the level and its units.`;
}

export const activeReliability: Engine<ActiveReliabilityOptions> = (options, setup) => {
  const { nataf, model } = standardSpace(options, setup, activeModel(options, setup, 'aleatory'));
  const { dimension } = nataf;
  const { descriptors } = model.responses;
  const levels = requireLevels(options, setup);
  const questions = questionsOf(options, setup, levels);
  const imported = buildPoints(options.import_build_points_file, setup);
  const budget = options.max_function_evaluations;
  const width =
    options.batch_size ??
    Math.min(WIDEST_BATCH, Math.max(setup.concurrency(), Math.ceil(dimension / VARIABLES_PER_RUN)));
  const missing = Math.max(LEAST_DESIGN, dimension + 1 + SPARE_RUNS) - imported.points.length / dimension;
  if (dimension > MOST_VARIABLES) {
    const cause = `this method takes up to ${MOST_VARIABLES} variables, and there are ${dimension}`;
    throw setup.check.error(options, undefined, cause, "Use 'subset_simulation'.");
  }
  if (missing > budget) {
    const cause = `${counted(dimension, 'variable')} need ${counted(missing, 'run')} for a first surrogate, and the budget is ${budget}`;
    throw setup.check.error(options, 'max_function_evaluations', cause, 'Raise it to several times that.');
  }

  return {
    async run(run): Promise<Findings> {
      const runs = new Runs(model, { ...imported, points: nataf.toStandard(imported.points) });
      run.progress('first design');
      const size = Math.ceil(Math.max(0, missing) / width) * width;
      await runs.add(
        initialDesign(size, dimension, run.random.stream('design')).subarray(0, budget * dimension),
      );
      const initial = runs.count;

      run.progress('refinement');
      const shared = {
        runs,
        run,
        physical: physicalCoordinates(nataf),
        tolerance: options.convergence_tolerance,
      };
      const learners = questions.map((question, k) => new Learner(question, shared, run.random.stream(k)));
      await learn(learners, runs, { width, budget }, run);

      run.progress('sampling the surrogate');
      const rows: Level[] = [];
      const accounts: ActiveLevel[] = [];
      const surrogates = new Map<number, LimitSurrogate>();
      for (const [k, learner] of learners.entries()) {
        const { question, probes, history } = learner;
        const state = await learner.update(false);
        const { surrogate, form } = state.choice;
        const found = await answer(
          surrogate,
          question,
          { run, earlier: state.population, correction: learner.correction() },
          run.random.stream(`answer ${k}`),
        );
        const warning = shortfall(learner, state, runs);
        if (warning) run.warn(warning);
        surrogates.set(question.response, surrogate);
        rows.push({ ...found.row, converged: !warning });
        accounts.push({
          descriptor: descriptors[question.response],
          response: found.row.response,
          surrogate_interval: found.surrogateInterval,
          probes,
          audit: learner.audit && { runs: learner.audit.count, factor: learner.correction()?.factor ?? NaN },
          surrogate: describeForm(form),
          history,
        });
      }
      for (const response of surrogates.keys()) runs.warnOfGaps(response, run);
      return {
        ...gatherRows(levels, descriptors, rows),
        details: {
          kind: 'active_reliability',
          batch_size: width,
          levels: accounts,
          runs: runs.map(initial, nataf.toPhysical(runs.points)),
          cross_validation: [...surrogates].map(([k, surrogate]) =>
            surrogate.crossValidation(descriptors[k]),
          ),
        },
      };
    },
  };
};
