// What uqx adds to the cost of running a simulator.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inFolder, measure, median, solve, UQX } from './support.js';

const RUNS = 2000;
const REPEATS = 3;

const SIMULATOR = `#include <stdio.h>
int main(int argc, char **argv) {
  double a, b;
  FILE *in = fopen(argv[1], "r"), *out = fopen(argv[2], "w");
  if (fscanf(in, "%*d %*s %lf %*s %lf", &a, &b) != 2) return 1;
  fprintf(out, "%.17g\\n", a * b);
  return fclose(out);
}`;

const LOOP = `i=0
while [ $i -lt ${RUNS} ]; do
  printf '2 variables\\n0.3 a\\n0.4 b\\n' > p$i; ./simulator p$i r$i; read value < r$i; i=$((i + 1))
done
rm p[0-9]* r[0-9]*`;

function deck(samples, block) {
  return `method sampling sample_type random samples ${samples} seed 1
    variables uniform_uncertain 2 lower_bounds 0 0 upper_bounds 1 1 descriptors 'a' 'b'
    interface ${block} responses response_functions 1 no_gradients no_hessians`;
}

function serialRuns() {
  const files = {
    'simulator.c': SIMULATOR,
    'loop.sh': LOOP,
    'ballast.cjs': 'globalThis.ballast = Buffer.alloc(500e6, 1);',
    'empty.js': '',
    'temporary.in': deck(RUNS, "analysis_drivers 'simulator' fork"),
    'directories.in': deck(
      RUNS,
      "analysis_drivers 'simulator' fork work_directory named 'run' directory_tag",
    ),
  };
  return inFolder(files, (folder) => {
    execFileSync('cc', ['-O2', '-o', 'simulator', 'simulator.c'], { cwd: folder });
    const seconds = (command) => measure(command, folder).seconds;
    const heavy = [UQX[0], '--require', './ballast.cjs'];
    const filling = () => seconds([...heavy, 'empty.js']) - seconds([UQX[0], 'empty.js']);
    const cases = {
      'bare shell loop': () => seconds(['sh', 'loop.sh']),
      '`fork`': () => seconds([...UQX, '-i', 'temporary.in']),
      '`fork`, with uqx holding 500 MB': () => seconds([...heavy, UQX[1], '-i', 'temporary.in']) - filling(),
      '`fork`, with a tagged work directory': () => seconds([...UQX, '-i', 'directories.in']),
    };
    const rounds = Array.from({ length: REPEATS }, () => Object.values(cases).map((run) => run()));
    return {
      title: 'Serial runs of an external program',
      method: `${RUNS} runs of a small C program, start-up and restart file included; the median of ${REPEATS} rounds. The loop only writes a parameters file, runs the program and reads its answer. The time to fill the 500 MB is taken off.`,
      head: ['driver', 'ms a run', 'times the loop'],
      rows: Object.keys(cases).map((name, k) => [
        name,
        median(rounds.map((round) => (1000 * round[k]) / RUNS)),
        median(rounds.map((round) => round[k] / round[0])),
      ]),
    };
  });
}

function busySlots() {
  const [slots, rounds] = [64, 30];
  const files = {
    'wait.sh':
      '#!/bin/bash\nstart=$EPOCHREALTIME; sleep 1; echo 1 > "$2"; echo $start $EPOCHREALTIME >> times\n',
    'study.in': deck(
      slots * rounds,
      `analysis_drivers 'wait.sh' fork asynchronous evaluation_concurrency ${slots}`,
    ),
  };
  return inFolder(files, (folder) => {
    const { seconds } = measure(['env', 'LC_ALL=C', ...UQX, '-i', 'study.in'], folder);
    const spans = readFileSync(join(folder, 'times'), 'utf8')
      .trim()
      .split('\n')
      .map((line) => line.split(' '));
    const busy = spans.reduce((sum, [start, end]) => sum + (end - start), 0);
    return {
      title: 'Concurrent drivers',
      method:
        "Drivers that sleep for a second. The share is the time that they report having run, over the slots times uqx's whole run.",
      head: ['slots', 'runs', 'seconds', 'slots busy, %'],
      rows: [[slots, spans.length, seconds, (100 * busy) / (slots * seconds)]],
    };
  });
}

async function inProcess() {
  const points = 1e6;
  const files = { 'model.mjs': 'export default (x) => x[0] * x[1];' };
  const cases = {
    'built-in `rosenbrock`': "direct analysis_drivers 'rosenbrock'",
    '`formulas`': "formulas 'a * b'",
    module: "direct analysis_drivers 'model.mjs'",
    'module on 2 threads': "direct analysis_drivers 'model.mjs' asynchronous evaluation_concurrency 2",
  };
  const rows = [];
  for (const [name, block] of Object.entries(cases)) {
    const start = performance.now();
    await solve(deck(points, `${block} deactivate evaluation_cache restart_file`), { files });
    rows.push([name, (1e6 * (performance.now() - start)) / points]);
  }
  return {
    title: 'Models inside uqx',
    method:
      'A million random samples of a trivial model, with cache and restart file off. The time includes drawing the points and all statistics.',
    head: ['interface', 'ns a point'],
    rows,
  };
}

export default async function () {
  return [await serialRuns(), await busySlots(), await inProcess()];
}
