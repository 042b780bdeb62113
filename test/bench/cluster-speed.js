// How often uqx calls Slurm, and what a very large study costs the login node. Needs slurm-wlm and munge.
import { startCluster } from '../support/slurm-cluster.js';
import { inFolder, measure, PYTHON, UQX } from './support.js';

const DRIVER = '#!/bin/sh\necho 1 > "$2"\n';

// Finishes every job of the newest array at once, by writing what its task would.
const INSTANT_SBATCH = `#!${PYTHON}
import json, sys
folder = next(word[8:] for word in sys.argv if word.startswith('--chdir='))
array = json.loads([line for line in open(folder + '/journal') if '"tasks"' in line][-1])
for job in (job for task in array['tasks'] for job in task):
    open(job['site']['results'], 'w').write('1')
    open(f"{folder}/done/{job['serial']}.0.0", 'w').close()
print(1)`;

function deck(samples, perTask) {
  return `method sampling samples ${samples} seed 1
    variables uniform_uncertain 2 lower_bounds 0 0 upper_bounds 1 1
    interface analysis_drivers 'sim.sh' fork slurm evaluations_per_task ${perTask}
    responses response_functions 1 no_gradients no_hessians`;
}

async function realCluster() {
  const cluster = await startCluster();
  const environment = Object.entries(cluster.environment).map((entry) => entry.join('='));
  const rows = [];
  try {
    for (const [samples, perTask] of [
      [100, 1],
      [1000, 25],
    ]) {
      const before = cluster.calls().length;
      const { seconds } = await inFolder({ 'sim.sh': DRIVER, 'study.in': deck(samples, perTask) }, (folder) =>
        measure(['env', ...environment, ...UQX, '-i', 'study.in'], folder),
      );
      const calls = cluster.calls().slice(before);
      rows.push([samples, perTask, calls.filter((name) => name === 'sbatch').length, calls.length, seconds]);
    }
  } finally {
    await cluster.stop();
  }
  return {
    title: 'Calls to Slurm',
    method:
      'A real Slurm of one node on loopback, whose arrays hold at most 21 tasks, and a driver that returns at once.',
    head: ['evaluations', 'in a task', 'sbatch calls', 'all calls', 'seconds'],
    rows,
  };
}

async function loginNode() {
  const rows = [];
  for (const samples of [10_000, 100_000]) {
    const files = {
      'sim.sh': DRIVER,
      'study.in': deck(samples, 100),
      sbatch: INSTANT_SBATCH,
      ...Object.fromEntries(['squeue', 'scontrol', 'scancel'].map((name) => [name, '#!/bin/sh\n'])),
    };
    const { processorSeconds, megabytes } = await inFolder(files, (folder) =>
      measure(['env', `PATH=${folder}:${process.env.PATH}`, ...UQX, '-i', 'study.in'], folder),
    );
    rows.push([samples, processorSeconds, megabytes]);
  }
  return {
    title: 'A large study on the login node',
    method:
      'Packs of 100, on a local disk, with a stand-in for Slurm that finishes every job at once. Its own time is included.',
    head: ['evaluations', 'processor seconds', 'peak MB'],
    rows,
  };
}

export default async function () {
  return [await realCluster(), await loginNode()];
}
