// Keywords of the interface block that hold however the simulator is run.
import { choice, flag, group, integer, real, reals, string } from '../keyword.js';

export const evaluation = {
  id_interface: string('A name for models to point to.'),
  failure_capture: choice('What to do when an evaluation fails.', {
    abort: flag('Let the runs in flight finish, then stop the study.'),
    retry: integer('Run it again, up to this many times, then abort.', { min: 0 }),
    recover: reals('Use these values, one for each response.'),
    continuation: flag('Step towards the point from the nearest finished one, halving the step on failure.'),
    skip: flag('Leave the run out of the statistics, and report it.'),
  }).default('abort'),
  deactivate: group('Turn features off.', {
    active_set_vector: flag('Ask the simulator for all its data in every evaluation.'),
    evaluation_cache: flag('Run a point again even if this study has run it before.'),
    strict_cache_equality: group('Let a finished run answer for a point that is nearly the same.', {
      cache_tolerance: real('The relative difference allowed in each continuous variable.', {
        min: 0,
      }).default(Number.EPSILON),
    }),
    restart_file: flag("Keep this interface's evaluations out of the restart file."),
  }),
};
