// The everyday accidents of a study: an edit, a rerun, a second study, a signal.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { listing, script } from '../interfaces/support.js';
import { read, scratch, startUqx, until, uqx, uqxResults } from '../support/study.js';

const X = 'x=$(awk \'NR == 2 { print $1 }\' "$1")';
const ECHO = `${X}; echo $x > "$2"`;
const deck = (points: string, rest = '') => `method list_parameter_study list_of_points ${points}
  variables continuous_design 1 descriptors 'x'
  interface analysis_drivers 'sim.sh' fork ${rest}
  responses response_functions 1`;
const TAGGED =
  "parameters_file 'p' results_file 'r' file_save work_directory named 'run' directory_tag directory_save";

describe('a result belongs to its model and point', () => {
  test('an edit to a script that the driver calls stops a resume', () => {
    const folder = scratch({ ...script('. ./solve.sh'), 'solve.sh': ECHO, 'study.in': deck('1 2') });
    uqx(folder, '-i', 'study.in');
    writeFileSync(join(folder, 'solve.sh'), `${ECHO}\n# finer mesh`);
    const resume = ['-i', 'study.in', '-r', 'uqx.rst'];
    const { status, stderr } = uqx(folder, ...resume);
    expect([status === 0, stderr]).toEqual([false, expect.stringMatching(/solve\.sh[^]*--keep-stale-runs/)]);
    expect(uqxResults(folder, ...resume, '--drop-stale-runs').evaluations.new).toBe(2);
    expect(uqxResults(folder, ...resume).evaluations.new).toBe(0);
  });

  test.each(['', 'allow_existing_results'])('directory n holds row n after a rerun, with "%s"', (rest) => {
    const lazy = script(`[ -s "$2" ] || { ${ECHO}; }`);
    const folder = scratch({
      ...lazy,
      'a.in': deck('1 2', `${rest} ${TAGGED}`),
      'b.in': deck('8 9', `${rest} ${TAGGED}`),
    });
    uqx(folder, '-i', 'a.in');
    expect(uqx(folder, '-i', 'b.in').stderr).toContain('uqx-old.1');
    expect(['run.2/r', 'uqx-old.1/run.2/r'].map((name) => Number(read(folder, name)))).toEqual([9, 2]);
  });

  test.each([
    ['fixed names is refused', "parameters_file 'p' results_file 'r'", /in use by another study/],
    ['tagged names takes other tags', TAGGED, /run\.r2\.N/],
  ])('a second study with the same %s', async (_, rest, message) => {
    const gated = script(`${X}; case $x in 1*) touch "$(dirname "$0")/on"; sleep 60;; esac; echo $x > "$2"`);
    const folder = scratch({ ...gated, 'a.in': deck('1', rest), 'b.in': deck('2', rest) });
    const first = startUqx(folder, '-i', 'a.in');
    await until(() => existsSync(join(folder, 'on')));
    expect(uqx(folder, '-i', 'b.in', '-w', 'b.rst').stderr).toMatch(message);
    expect(uqx(folder, 'status').stdout).toMatch(/running/i);
    first.child.kill('SIGINT');
    await first.ended;
  });

  test('a retry finds its checkpoint, but not its old results, and is counted', () => {
    const twice = script(
      `[ -e "$2" ] && exit 9; [ -e half ] || { touch half; echo 5 > "$2"; exit 1; }; ${ECHO}`,
    );
    const folder = scratch({ ...twice, 'study.in': deck('3 4', `${TAGGED} failure_capture retry 1`) });
    expect(uqxResults(folder, '-i', 'study.in').evaluations).toMatchObject({ failed: 0, retries: 2 });
    expect(listing(folder).filter((name) => name.startsWith('run'))).toEqual(['run.1', 'run.2']);
  });
});

describe('what is recorded gets used', () => {
  const active = (rest: string) => `method active_reliability seed 4 response_levels 0
    variables normal_uncertain 2 means 0 0 std_deviations 1 1 descriptors 'a' 'b'
    interface direct analysis_drivers 'model.mjs' ${rest} responses response_functions 1`;

  test('at another concurrency, and when the resume command is given twice', () => {
    const folder = scratch({
      'model.mjs': 'export default ([a, b]) => 3 - a + 0.2 * b * b;',
      'one.in': active(''),
      'four.in': active('asynchronous evaluation_concurrency 4'),
    });
    const first = uqxResults(folder, '-i', 'one.in', '-w', 'a.rst');
    for (let k = 0; k < 2; k++) {
      const again = uqxResults(folder, '-i', 'four.in', '-r', 'a.rst', '-w', 'b.rst');
      expect([again.evaluations.new, again.responses]).toEqual([0, first.responses]);
    }
  });
});

describe('a table of results', () => {
  test.each([
    ['--post-run', ['-i', 'study.in', '--post-run', 'done.csv']],
    ['restart import', ['restart', 'import', 'done.csv', 'uqx.rst', '-i', 'study.in']],
  ])('whose header names another response draws a warning from %s', (_, args) => {
    const folder = scratch({ ...script(ECHO), 'study.in': deck('1 2'), 'done.csv': 'x,mass\n1,5\n2,6\n' });
    expect(uqx(folder, ...args).stderr).toMatch(/warning.*'mass' is taken for 'response_fn_1'/);
  });
});

describe('the process', () => {
  test('stops at Ctrl-C while a model spins', async () => {
    const folder = scratch({
      'spin.mjs': "import fs from 'node:fs'; export default () => { fs.writeFileSync('on', ''); for (;;); };",
      'study.in': deck('1').replace("'sim.sh' fork", "'spin.mjs' direct"),
    });
    const { child, ended } = startUqx(folder, '-i', 'study.in');
    await until(() => existsSync(join(folder, 'on')));
    // The thread that listens may still be starting.
    const presses = setInterval(() => child.kill('SIGINT'), 2500);
    const { status, stderr } = await ended.finally(() => clearInterval(presses));
    expect([status, stderr]).toEqual([130, expect.stringMatching(/-r uqx\.rst.*\n$/)]);
  });

  test('outlives a hang-up when it has no terminal', async () => {
    const gated = script(`touch on; while [ ! -e go ]; do sleep 0.05; done; ${ECHO}`);
    const folder = scratch({ ...gated, 'study.in': deck('1 2') });
    const { child, ended } = startUqx(folder, '-i', 'study.in');
    await until(() => existsSync(join(folder, 'on')));
    child.kill('SIGHUP');
    writeFileSync(join(folder, 'go'), '');
    await ended;
    expect(child.exitCode).toBe(0);
  });

  test('takes a killed solver for a failure, whatever it left', () => {
    const folder = scratch({ ...script(`${ECHO}; kill -9 $$`), 'study.in': deck('1', 'ignore_exit_status') });
    expect(uqx(folder, '-i', 'study.in').stderr).toContain('SIGKILL');
  });
});
