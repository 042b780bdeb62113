import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { read, scratch } from '../support/study.js';
import { counting, ECHO_A, firstColumn, listing, outcomeOf, script, simulatorOf } from './support.js';

const FORK = "analysis_drivers 'sim.sh' fork";
const NAMED = `${FORK} parameters_file 'p' results_file 'r'`;

/** Runs two points, and lists what the study added to its folder. */
async function after(block: string, files = {}, body = ECHO_A) {
  const { run, folder, temporary, simulator, warnings } = await simulatorOf(block, {
    files: { ...script(body), ...files },
  });
  const before = listing(folder);
  const found = await run(counting(2));
  await simulator.close();
  return {
    ...found,
    folder,
    temporary,
    warnings,
    added: listing(folder).filter((name) => !before.includes(name)),
  };
}

describe('files', () => {
  test.each([
    ['', []],
    ['file_tag', []],
    ['file_save', ['p.1', 'p.2', 'r.1', 'r.2']],
    ['file_tag file_save', ['p.1', 'p.2', 'r.1', 'r.2']],
    ['asynchronous evaluation_concurrency 2', []],
    ["work_directory named 'run'", []],
    ["work_directory named 'run' directory_save", ['run']],
    ["work_directory named 'run' directory_tag", []],
    ["work_directory named 'run' directory_save asynchronous evaluation_concurrency 2", ['run.1', 'run.2']],
  ])('%s leaves %j', async (rest, added) => {
    expect(await after(`${NAMED} ${rest}`)).toMatchObject({ values: firstColumn(2), added });
  });

  test('temporary ones are removed, but for those of a failed run', async () => {
    const clean = await after(`${FORK} work_directory`, {}, `echo chatter; ${ECHO_A}`);
    expect(listing(clean.temporary)).toEqual([]);
    const { temporary } = await after(FORK, {}, `echo chatter; ${ECHO_A}; [ $UQX_EVAL_ID = 1 ]`);
    expect(listing(temporary, listing(temporary)[0])).toEqual(['parameters.2', 'results.2', 'uqx_output.2']);
  });

  test('an old results file is neither read nor lost', async () => {
    const { failures, folder, warnings } = await after(NAMED, { r: '5' }, 'true');
    expect([failures.length, read(folder, 'r.old'), warnings]).toEqual([
      2,
      '5',
      [expect.stringContaining('renamed')],
    ]);
  });

  test('allow_existing_results reads it, and leaves it', async () => {
    const { values, folder } = await after(
      `${NAMED} file_tag allow_existing_results`,
      { 'r.1': '5', 'r.2': '6' },
      'true',
    );
    expect([values.flat(), listing(folder)]).toEqual([
      [5, 6],
      ['r.1', 'r.2', 'sim.sh'],
    ]);
  });

  test.each(['file_save', 'file_tag file_save'])('%s overwrites no tagged file', async (rest) => {
    const { added, folder, values } = await after(`${NAMED} ${rest}`, { 'r.1': 'old' });
    expect([added, read(folder, 'uqx-old.1/r.1'), values]).toEqual([
      ['p.1', 'p.2', 'r.2', 'uqx-old.1'],
      'old',
      firstColumn(2),
    ]);
  });

  test('that cannot be removed are a warning', async () => {
    const { values, warnings } = await after(`${NAMED} file_tag`, {}, `${ECHO_A}; rm $1; mkdir $1`);
    expect([values, warnings[0]]).toEqual([
      firstColumn(2),
      expect.stringMatching(/could not clear up.*p\.1/),
    ]);
  });

  test('of two interfaces never share a tag', async () => {
    const folder = scratch(
      script(`${ECHO_A}; echo >> done; until [ $(wc -l < done) = 2 ]; do sleep 0.02; done`),
    );
    const block = `${FORK} results_file 'r' file_tag`;
    const both = [await simulatorOf(block, { folder }), await simulatorOf(block, { folder })];
    const found = await Promise.all(both.map(({ run }, k) => run([[k, 0]])));
    expect(found.map(({ values }) => values[0])).toEqual([[0], [1]]);
  });

  test('must be ordinary ones', async () => {
    const files = { ...script(''), 'out/old': '' };
    await expect(simulatorOf(`${FORK} results_file 'out'`, { files })).rejects.toThrow(
      /not an ordinary file/,
    );
  });

  test('that cannot be written end the study, whatever failure_capture says', async () => {
    const { run } = await simulatorOf(`${FORK} parameters_file 'absent/p'`, { files: script(ECHO_A) });
    await expect(run(counting(1))).rejects.toThrow(/cannot write the files of evaluation 1: .*absent/);
  });
});

describe('work directories', () => {
  const RUN = `${NAMED} work_directory named 'run'`;

  test('a failed run keeps its untagged directory from the next', async () => {
    const { added, folder, values } = await after(RUN, {}, `touch core; ${ECHO_A}; [ $UQX_EVAL_ID = 2 ]`);
    expect([added, listing(folder, 'run.1'), values[1]]).toEqual([['run.1'], ['core', 'p', 'r'], [2]]);
  });

  test('get copies and links, which leave their sources alone', async () => {
    const files = {
      'kit/a.txt': 'a',
      'kit/mesh/b.txt': 'b',
      'kit/.hidden': '',
      'kit/r': '99',
      'big/data': 'c',
    };
    const block = `${RUN} directory_tag copy_files 'kit/*' link_files 'big'`;
    const { folder } = await after(`${block} directory_save`, files, `echo x >> a.txt; ${ECHO_A}`);
    expect(listing(folder, 'run.2')).toEqual(['a.txt', 'big', 'mesh']);
    expect([
      read(folder, 'run.2/a.txt'),
      read(folder, 'run.2/mesh/b.txt'),
      read(folder, 'kit/a.txt'),
    ]).toEqual(['ax\n', 'b', 'a']);
    expect(lstatSync(join(folder, 'run.2/big')).isSymbolicLink()).toBe(true);
    const removed = await after(block, files, 'true');
    expect([removed.failures.length, read(removed.folder, 'kit/r')]).toEqual([2, '99']);
    expect(read((await after(block, files)).folder, 'big/data')).toBe('c');
  });

  test("one that is there already keeps the user's files, unless told to replace them", async () => {
    const files = { 'run/v': '1', 'kit/v': '2', 'kit/w': '' };
    const kept = await after(`${RUN} copy_files 'kit/*'`, files, 'cat v > r');
    expect([kept.values.flat(), listing(kept.folder, 'run')]).toEqual([[1, 1], ['v']]);
    expect((await after(`${RUN} copy_files 'kit/*' replace`, files, 'cat v > r')).values.flat()).toEqual([
      2, 2,
    ]);
  });

  test('file_save keeps its files, and no others, in a directory that is not saved', async () => {
    const { folder } = await after(`${RUN} directory_tag file_save`, {}, `echo hello; touch junk; ${ECHO_A}`);
    expect(listing(folder, 'run.2')).toEqual(['p', 'r', 'uqx_output.2']);
  });

  test.each([
    ["copy_files 'kit/*'", /no file matches 'kit\/\*'/],
    ["copy_files '.'", /one within the other/],
  ])('%s is refused', async (rest, message) => {
    await expect(simulatorOf(`${RUN} ${rest}`, { files: script('') })).rejects.toThrow(message);
  });
});

describe('coupling without a script', () => {
  const files = { 'job.inp.template': 'sum = {a + b}\nroot = {sqrt(a)}\n' };
  const CAT =
    "analysis_drivers 'cat job.inp' fork work_directory named 'run' directory_tag input_templates 'job.inp.template'";

  test('fills templates, picks from the output, and applies formulas', async () => {
    const block = `${CAT} output_patterns 'sum = {s}' 'root = {f}' formulas 'g = s * b' asynchronous evaluation_concurrency 2`;
    const { run } = await simulatorOf(block, { files, responses: ['g', 'f'] });
    const { values, failures } = await run([
      [4, 2],
      [-1, 0],
      [9, 1],
    ]);
    expect([values[0], values[2], failures[1].cause]).toEqual([
      [12, 2],
      [10, 3],
      expect.stringMatching(/template:2: .*NaN/),
    ]);
  });

  test('never writes through a link, or reads an old output file', async () => {
    const block = `analysis_drivers 'true' fork work_directory named 'run' directory_tag link_files 'kit/*'
      input_templates 'kit/job.inp' output_patterns 'sum' output_files 'job.out'`;
    const { run, folder } = await simulatorOf(block, {
      files: { 'kit/job.inp': '{a} {b}', 'kit/job.out': 'sum 5' },
    });
    expect((await run([[1, 2]])).failures[0].cause).toBe("the output file 'job.out' was not written");
    expect(['run.1/job.inp', 'kit/job.inp', 'kit/job.out'].map((name) => read(folder, name))).toEqual([
      '1 2',
      '{a} {b}',
      'sum 5',
    ]);
  });

  test('fails a run that prints a failure pattern', async () => {
    expect(await outcomeOf(`${CAT} output_patterns 'sum' failure_patterns 'root'`, { files })).toMatch(
      /failure pattern 'root'/,
    );
  });

  test('warns of a variable that no template uses', async () => {
    const { warnings } = await simulatorOf(`${CAT} output_patterns 'sum'`, {
      files,
      variables: ['a', 'b', 'c'],
    });
    expect(warnings).toEqual(["no template uses 'c'"]);
  });

  test.each([
    ["'sum {g}'", {}, /'g' is not a response/],
    ["'sum'", { responses: ['f', 'g'] }, /no pattern picks 'g'/],
    ["'sum' 'root'", {}, /'root' picks nothing/],
    ["'sum'", { analytic: 2 }, /values only/],
    ["'(' regular_expressions", {}, /Invalid regular expression/],
    ["'sum'", { variables: ['a'] }, /job.inp.template:1: .*'b' is not defined/],
  ])('output_patterns %s is refused', async (rest, scene, message) => {
    await expect(simulatorOf(`${CAT} output_patterns ${rest}`, { files, ...scene })).rejects.toThrow(message);
  });
});
