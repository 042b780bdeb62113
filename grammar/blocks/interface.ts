import {
  choice,
  flag,
  group,
  integer,
  oneOf,
  real,
  string,
  strings,
  unsupported,
  type Options,
} from '../keyword.js';
import { evaluation } from './evaluation.js';
import { external } from './interface-files.js';
import { slurm, umbridge } from './interface-remote.js';

const NO_MPI = "uqx is one process, not an MPI job; 'asynchronous' and 'slurm' run evaluations side by side.";

function embedded(language: string): ReturnType<typeof unsupported> {
  return unsupported(
    `uqx does not embed ${language}. Use 'fork' with a script that reads the parameters file and writes the results file.`,
  );
}

const messagePassing = {
  evaluation_servers: integer("Dakota's MPI partitions for evaluations.", { min: 1 }).ignored(NO_MPI),
  evaluation_scheduling: choice("Dakota's MPI scheduling of evaluations.", {
    master: flag('One process hands out the work.').alias('dedicated'),
    peer: choice('All processes take work.', {
      dynamic: flag('As they fall idle.'),
      static: flag('In turn.'),
    }),
  }).ignored(NO_MPI),
  processors_per_evaluation: integer("Dakota's MPI processes for each evaluation.", { min: 1 }).ignored(
    NO_MPI,
  ),
  analysis_servers: integer("Dakota's MPI partitions for analyses.", { min: 1 }).ignored(NO_MPI),
  analysis_scheduling: choice("Dakota's MPI scheduling of analyses.", {
    master: flag('One process hands out the work.').alias('dedicated'),
    peer: flag('All processes take work.'),
  }).ignored(NO_MPI),
};

export const interfaceBlock = group('How the simulator is run.', {
  ...evaluation,
  analysis_drivers: strings(
    "The commands to run or, under 'direct', the modules or built-in functions. Their results are summed.",
  ),
  analysis_components: strings('Strings to pass to the drivers, an equal share for each.'),
  input_filter: string('A command to run before the drivers.'),
  output_filter: string('A command to run after the drivers, which writes the results file.'),
  launch: oneOf({
    fork: group('Run each driver as a program with arguments (the default).', external),
    system: group('Run each driver as a shell command, so that pipes and redirections work.', external),
    direct: group('Call a JavaScript module or a built-in test function.', {
      processors_per_analysis: integer("Dakota's MPI processes for each analysis.", { min: 1 }).ignored(
        NO_MPI,
      ),
    }),
    umbridge,
    python: embedded('Python').alias('legacy_python'),
    matlab: embedded('MATLAB'),
    scilab: embedded('Scilab'),
    plugin: unsupported(
      "uqx does not load shared libraries. Use 'direct' with a JavaScript module, or 'fork'.",
    ),
    grid: unsupported("Use 'fork' with 'slurm' to run on a cluster."),
  }),
  formulas: strings("Responses as expressions, one each or as 'name = expression'."),
  algebraic_mappings: unsupported("uqx does not read AMPL files. Write the expressions under 'formulas'."),
  timeout: real('Seconds after which an evaluation is ended and counts as failed.', { above: 0 }),
  ignore_exit_status: flag(
    'Read the results even if a driver exits with a status other than 0, unless a signal ended it.',
  ),
  batch: group('Hand many points to one run of the driver.', {
    size: integer('The most points in a batch. Default: all that the method has ready.', { min: 1 }),
  }),
  asynchronous: group('Run evaluations side by side.', {
    evaluation_concurrency: integer('How many at once. Default: the number of cores.', { min: 1 }),
    local_evaluation_scheduling: choice('Which slot an evaluation takes.', {
      dynamic: flag('The first that is free.'),
      static: flag('The one given by its number, modulo the concurrency.'),
    }).default('dynamic'),
    analysis_concurrency: integer('How many drivers of one evaluation run at once.', { min: 1 }).default(1),
  }),
  slurm,
  ...messagePassing,
});

export type InterfaceOptions = Options<typeof interfaceBlock>;
