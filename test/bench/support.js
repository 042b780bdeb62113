// A benchmark is a file in this folder whose default export resolves to a list of
// `{ title, method, head, rows }`: a table, and in `method` a paragraph on how its figures are measured.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { runStudy } from '../../dist/index.js';

export const ROOT = resolve(import.meta.dirname, '../..');
export const UQX = [process.execPath, join(ROOT, 'bin/uqx.js')];
/** Debian's own Python, which sees its python3-openturns and python3-emcee. */
export const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';

/** Calls `use` with a scratch folder that holds the files. Those that start with #! are executable. */
export async function inFolder(files, use) {
  const folder = mkdtempSync(join(tmpdir(), 'uqx-bench-'));
  try {
    for (const [name, text] of Object.entries(files))
      writeFileSync(join(folder, name), text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Runs a deck in this process. `model` is what `direct analysis_drivers 'model'` runs. */
export function solve(deck, { model, files = {}, functions, ...settings } = {}) {
  return inFolder(files, (directory) =>
    runStudy(deck, { directory, writeRestart: false, functions: { model, ...functions }, ...settings }),
  );
}

// Node cannot ask for a child's peak memory, and GNU time is not everywhere.
const METER = `
import os, subprocess, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:]).pid, 0)
open('.meter', 'w').write(f'{time.perf_counter() - start} {usage.ru_utime + usage.ru_stime} {usage.ru_maxrss / 1024}')
sys.exit(os.waitstatus_to_exitcode(status))`;

/** Runs a command in a folder: its wall and processor seconds, peak megabytes and output. Of several runs, the median one. */
export function measure(command, folder, repeats = 1) {
  const runs = Array.from({ length: repeats }, () => {
    const { status, stdout, stderr } = spawnSync(PYTHON, ['-c', METER, ...command], {
      cwd: folder,
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
    });
    if (status !== 0) throw new Error(`${command.join(' ')} exited with ${status}: ${stderr}`);
    const [seconds, processorSeconds, megabytes] = readFileSync(join(folder, '.meter'), 'utf8')
      .split(' ')
      .map(Number);
    return { seconds, processorSeconds, megabytes, stdout };
  });
  return runs.sort((a, b) => a.seconds - b.seconds)[repeats >> 1];
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The results of `run` for seeds 1 to `count`, one after another. */
export async function overSeeds(count, run) {
  const results = [];
  for (let seed = 1; seed <= count; seed++) results.push(await run(seed));
  return results;
}
