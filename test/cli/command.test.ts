import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { read, scratch, UQX, uqx, uqxResults } from '../support/study.js';

function deck(
  driver = "direct analysis_drivers 'text_book'",
  method = 'sampling samples 6 seed 2',
  environment = '',
) {
  return `environment ${environment}
    method ${method}
    variables uniform_uncertain 2 lower_bounds 0 0 upper_bounds 1 1 descriptors 'a' 'b'
    interface ${driver}
    responses response_functions 1 descriptors 'f'`;
}
const rowsOf = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/[\s,]+/));

describe('the command line', () => {
  it('prints plain results when piped, and nothing else', () => {
    const { status, stdout, stderr } = uqx(scratch({ 'study.in': deck() }), 'study.in');
    expect([status, stderr]).toEqual([0, '']);
    expect(stdout).toMatch(/^sampling, seed 2: 6 simulator runs\n\nMoments\n/);
    expect(stdout).toMatch(/^[ -~\n]*$/);
  });

  it("takes Dakota's flags", () => {
    const folder = scratch({ 'study.in': deck() });
    expect(uqx(folder, '-input', 'study.in', '-write_restart', 'a.rst', '-no_input_echo').status).toBe(0);
    const { stdout, stderr } = uqx(
      folder,
      '-inp',
      'study.in',
      '-read_restart',
      'a.rst',
      '-stop_restart',
      '4',
      '-output',
      'out',
      '-error',
      'err',
      '-write',
      'a.rst',
    );
    expect(stdout + stderr).toBe('');
    expect(read(folder, 'out')).toContain('2 simulator runs, 4 more evaluations reused');
    expect(read(folder, 'err')).toContain(
      'a.rst already existed and is now a.rst.1; to resume from it, add -r a.rst.1',
    );
  });

  it("takes the same settings from the deck's environment", () => {
    const environment =
      "output_file 'out' write_restart 'a.rst' output_precision 3 tabular_data freeform results_output text";
    const folder = scratch({ 'study.in': deck(undefined, undefined, environment) });
    uqx(folder, 'study.in');
    const { mean } = JSON.parse(read(folder, 'dakota_results.json')).responses[0];
    expect(rowsOf(read(folder, 'out')).find(([name]) => name === 'f')![1]).toBe(
      String(Number(mean.toPrecision(3))),
    );
    expect(read(folder, 'dakota_results.txt')).toBe(read(folder, 'out'));
    expect(rowsOf(read(folder, 'dakota_tabular.dat')).map((row) => row.length)).toEqual(Array(6).fill(3));
    expect(existsSync(join(folder, 'a.rst'))).toBe(true);
  });

  it.each<[string, string[], number, RegExp]>([
    ['no deck', [], 2, /Usage/],
    ['an unknown flag', ['study.in', '--jsno', 'x'], 2, /Did you mean --json/],
    ['a bad seed', ['study.in', '--seed', 'x'], 2, /whole number/],
    ['a missing deck', ['none.in'], 2, /cannot read the deck none\.in/],
    ['an output over the deck', ['study.in', '-o', './study.in'], 2, /both the deck and the output file/],
    ['an output over the restart file', ['study.in', '--json', 'uqx.rst'], 2, /both the restart file/],
    [
      'two outputs to one pipe',
      ['study.in', '--json', '-', '--tabular', '-'],
      2,
      /standard output cannot be both/,
    ],
    ['an output with no folder', ['study.in', '--json', 'none/r.json'], 2, /cannot write/],
    ['a restart file with no folder', ['study.in', '-w', 'none/r.rst'], 5, /cannot write/],
    ['a failed simulation', ['failing.in'], 3, /evaluation 1 failed.*status 9/],
  ])('has an exit code and a message for %s', (_, args, code, pattern) => {
    const folder = scratch({
      'study.in': deck(),
      'failing.in': deck("fork analysis_drivers 'sim.sh'"),
      'sim.sh': '#!/bin/sh\nexit 9\n',
    });
    const { status, stdout, stderr } = uqx(folder, ...args);
    expect([status, stdout]).toEqual([code, '']);
    expect(stderr).toMatch(pattern);
    expect(stderr).not.toMatch(/\n +at /);
  });

  it('checks a deck whose driver is not written yet, and leaves no file', () => {
    const folder = scratch({ 'study.in': deck("fork analysis_drivers 'later.sh'") });
    const { status, stdout, stderr } = uqx(folder, '-check', 'study.in');
    expect(status).toBe(0);
    expect(stderr).toMatch(/study\.in:4:\d+: warning: .*later\.sh/);
    expect(stdout).toMatch(/method: sampling[^]*a +uniform_uncertain +0\.5[^]*6 runs to come/);
    expect(readdirSync(folder)).toEqual(['study.in']);
    expect(uqx(folder, 'study.in').status).toBe(2);
  });

  it('explains keywords', () => {
    expect(uqx(scratch(), 'help', 'sampling').stdout).toMatch(/^method sampling\n[^]*sample_type/);
    expect(uqx(scratch(), 'help', 'weibull', 'alphas').stdout).toMatch(
      /^variables weibull_uncertain alphas\n[^]*Required/,
    );
    expect(uqx(scratch(), 'help', 'smapling').stderr).toContain("Did you mean 'sampling'?");
  });
});

describe('pipes', () => {
  it('carry the table alone, in evaluation order, whatever finishes first or prints', () => {
    const model =
      'export default async ([a]) => { console.log("chatter"); await new Promise((r) => setTimeout(r, 60 * a)); return a; };';
    const folder = scratch({ 'study.in': deck("direct analysis_drivers 'm.mjs'"), 'm.mjs': model });
    const serial = uqx(folder, 'study.in', '--tabular', '-').stdout;
    expect(rowsOf(serial).map((row) => row[0])).toEqual(['%eval_id', '1', '2', '3', '4', '5', '6']);
    expect(uqx(folder, 'study.in', '--tabular', '-', '--concurrency', '3').stdout).toBe(serial);
  });

  it('end quietly when the reader closes', () => {
    const folder = scratch({ 'study.in': deck(undefined, 'sampling samples 50000') });
    const { stdout, stderr } = spawnSync(
      'sh',
      ['-c', '{ "$0" "$1" study.in --tabular -; echo "exit $?" >&2; } | head -n 2', process.execPath, UQX],
      { cwd: folder, encoding: 'utf8' },
    );
    expect([rowsOf(stdout).length, stderr]).toEqual([2, 'exit 0\n']);
  });
});

describe('work done elsewhere', () => {
  function computedElsewhere(arrange: (rows: string[]) => string[]) {
    const folder = scratch({ 'study.in': deck() });
    uqx(folder, 'study.in', '-pre_run', '::points.csv');
    const [, ...points] = rowsOf(read(folder, 'points.csv'));
    const rows = points.map(([, , a, b]) => `${(+a - 1) ** 4 + (+b - 1) ** 4},${a},${b}`);
    writeFileSync(join(folder, 'done.csv'), ['f,a,b', ...arrange(rows)].join('\n'));
    return folder;
  }

  it('gives the statistics of a direct run, in any order of rows', () => {
    const folder = computedElsewhere((rows) => rows.reverse());
    const [direct, offline] = [uqxResults(folder), uqxResults(folder, '--post-run', 'done.csv')];
    expect(offline.responses[0].mean).toBeCloseTo(direct.responses[0].mean!, 14);
    expect(offline.responses[0].std_dev).toBeCloseTo(direct.responses[0].std_dev!, 14);
    expect(offline.evaluations.new).toBe(0);
  });

  it("is refused if it is not the method's design", () => {
    expect(
      uqx(
        computedElsewhere((rows) => rows),
        'study.in',
        '--seed',
        '3',
        '--post-run',
        'done.csv',
      ).stderr,
    ).toContain("not this method's design");
    expect(
      uqx(
        computedElsewhere((rows) => rows.slice(1)),
        'study.in',
        '--post-run',
        'done.csv',
      ).stderr,
    ).toContain('has 5 rows');
  });

  it('comes in through the restart file too', () => {
    const folder = computedElsewhere((rows) => rows.slice(2));
    expect(uqx(folder, 'restart', 'import', 'done.csv', 'in.rst', '-i', 'study.in').status).toBe(0);
    expect(uqxResults(folder, '-r', 'in.rst').evaluations).toMatchObject({ new: 2, duplicate: 4 });
  });
});

describe('uqx restart', () => {
  it('prints, exports, prunes and merges', () => {
    const folder = scratch({ 'study.in': deck() });
    const ids = (file: string) =>
      rowsOf(uqx(folder, 'restart', 'export', file).stdout)
        .slice(1)
        .map(([id]) => Number(id));
    uqx(folder, 'study.in', '--tabular', 'table.dat');
    expect(uqx(folder, 'restart', 'print', 'uqx.rst').stdout).toMatch(
      /6 evaluations, seed 2[^]*record 6: evaluation 6 of NO_ID\n {2}a = 0\./,
    );
    expect(uqx(folder, 'restart', 'export', 'uqx.rst').stdout).toBe(read(folder, 'table.dat'));

    const lastValue = rowsOf(read(folder, 'table.dat'))[6][4];
    uqx(folder, 'restart', 'remove', 'uqx.rst', 'a.rst', '--ids', '2-3', '--value', lastValue);
    uqx(folder, 'restart', 'remove', 'uqx.rst', 'uqx.rst', '--records', '1,3');
    uqx(folder, 'restart', 'merge', 'a.rst', 'uqx.rst', 'all.rst');
    expect(['a.rst', 'uqx.rst', 'uqx.rst.1', 'all.rst'].map(ids)).toEqual([
      [1, 4, 5],
      [2, 4, 5, 6],
      [1, 2, 3, 4, 5, 6],
      [1, 4, 5, 2, 6],
    ]);
  });
});
