// The keywords that take evaluations beyond this machine.
import { flag, group, integer, oneOf, real, string, strings, type Options } from '../keyword.js';

export const slurm = group('Run the drivers on a Slurm cluster that shares this file system.', {
  partition: string('The partition to submit to.'),
  account: string('The account to charge.'),
  time_limit: string("Slurm's time limit for each task or step, as in '30' (minutes) or '1-12:00:00'.").alias(
    'time',
  ),
  cores: integer('The CPUs of each evaluation.', { min: 1 }),
  memory: string("The memory of each evaluation, as in '4G'."),
  sbatch_options: strings("Further options for sbatch, as in '--qos=long --gres=gpu:1'.").alias('options'),
  srun_options: strings('Further options for srun, used inside an allocation.'),
  evaluations_per_task: integer('How many evaluations each array task runs, one after another.', {
    min: 1,
  }).default(1),
  max_queued: integer('The most tasks to have pending or running at once.', { min: 1 }).default(1000),
  poll_interval: real('Seconds between questions to the scheduler.', { min: 0.1 }).default(30),
  file_latency: real('Seconds that a file written on a node may take to show here.', { min: 0 }).default(60),
  job_directory: string('A folder on the shared file system for scripts and temporary files.').default(
    'uqx-slurm',
  ),
  submission: oneOf({
    job_arrays: flag('Submit job arrays, even from inside an allocation.'),
    job_steps: flag('Run job steps, and refuse to start outside an allocation.'),
  }),
});

export const umbridge = group('Ask a model server that speaks the UM-Bridge protocol.', {
  url: string("The address of the server, as in 'http://localhost:4242'.").required(),
  model_name: string('Which of its models to use. Default: the only one.'),
  configuration: string('A JSON object to send with every request.').alias('config'),
  request_retries: integer('How often to repeat a request that gets no answer.', { min: 0 }).default(6),
  retry_delay: real('Seconds before the first repeat. Each further one waits twice as long.', {
    min: 0,
  }).default(0.5),
});

export type SlurmOptions = Options<typeof slurm>;
export type UmBridgeOptions = Options<typeof umbridge>;
