import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { quote, Shell } from '../../src/interfaces/external/shell.js';
import { read, scratch, startUqx, until } from '../support/study.js';
import {
  counting,
  ECHO_A,
  firstColumn,
  isRunning,
  linesOf,
  listing,
  outcomeOf,
  script,
  simulatorOf,
  stubEnv,
} from './support.js';

const SIM = "analysis_drivers 'sim.sh'";
const NOTE_ARGUMENTS = 'printf "%s\\n" "$@" > arguments; echo 1 > "$DAKOTA_RESULTS_FILE"';

describe('commands', () => {
  test.each(['fork', 'system'])('%s passes arguments, tokens and hostile names as data', async (kind) => {
    const name = "a b'$(touch x)`touch y`;*";
    const folder = join(scratch(), `it's "$HOME" & co`);
    mkdirSync(folder);
    const deckDirectory = scratch(script(NOTE_ARGUMENTS));
    const block = `analysis_drivers 'sim.sh "two words" --in={PARAMETERS} "{PARAMETERS}"' ${kind} parameters_file "${name}" results_file 'r'`;
    const { run } = await simulatorOf(block, { folder, host: { deckDirectory } });
    expect((await run([[1, 2]])).values).toEqual([[1]]);
    expect(linesOf(folder, 'arguments')).toEqual(['two words', `--in=${name}`, name, name, 'r']);
    expect(listing(folder)).toEqual(['arguments']);
  });

  test('any text survives quoting', async () => {
    const folder = scratch();
    const words = fc.sample(fc.string({ unit: fc.constantFrom(...'\'"\\$`\n *~!#a=é;'), minLength: 1 }), {
      seed: 1,
      numRuns: 300,
    });
    const shell = new Shell('.');
    await shell.run(`printf '%s\\0' ${words.map(quote).join(' ')} > ${quote(join(folder, 'words'))}`);
    await shell.end();
    expect(read(folder, 'words').split('\0').slice(0, -1)).toEqual(words);
  });

  test('verbatim adds nothing, and system has pipes and variables', async () => {
    const { run, folder } = await simulatorOf(`${SIM} fork verbatim`, { files: script(NOTE_ARGUMENTS) });
    await run([[1, 2]]);
    expect(read(folder, 'arguments')).toBe('\n');
    expect(
      await outcomeOf(
        `analysis_drivers "grep ' b$' '{PARAMETERS}' | cat > $DAKOTA_RESULTS_FILE" system verbatim`,
      ),
    ).toEqual([2]);
  });

  test('a driver gets the whole environment, and the study folder on its PATH', async () => {
    stubEnv('BASH_FUNC_module%%', '12');
    const files = { ...script('helper > "$2"'), ...script('echo 4', 'helper') };
    expect(await outcomeOf(`${SIM} fork work_directory`, { files })).toEqual([4]);
    expect(
      await outcomeOf("analysis_drivers 'env' fork verbatim output_patterns 'BASH_FUNC_module%%={f}'"),
    ).toEqual([12]);
  });

  test('the look-up order is work directory, study folder, PATH', async () => {
    stubEnv('PATH', `${scratch(script('echo 3 > "$2"'))}:${process.env.PATH}`);
    const files = { ...script('echo 2 > "$2"'), ...script('echo 1 > "$2"', 'kit/sim.sh') };
    expect(await outcomeOf(`${SIM} fork work_directory copy_files 'kit/*'`, { files })).toEqual([1]);
    expect(await outcomeOf(`${SIM} fork work_directory`, { files })).toEqual([2]);
    expect(await outcomeOf(`${SIM} fork`)).toEqual([3]);
    expect(
      await outcomeOf("analysis_drivers '../sim.sh' fork work_directory named 'run'", { files }),
    ).toEqual([2]);
    expect(await outcomeOf("analysis_drivers 'sh kit/sim.sh' system work_directory", { files })).toEqual([1]);
  });

  test.each([
    [{}, /'sim.sh' was not found[^]*Looked in .*; on PATH \(/],
    [{ 'sim.sh': 'echo' }, /is not executable[^]*chmod/],
    [{ 'sim.sh': '#!/bin/sh\r\necho\r\n' }, /CRLF/],
    [{ 'sim.sh': '#!/no/python\n' }, /names '\/no\/python', which does not exist/],
    [{ 'sim.sh': '#!/usr/bin/env no_such_language\n' }, /'no_such_language', which is not on PATH/],
  ])('a driver that cannot start is refused (%#)', async (files, message) => {
    await expect(simulatorOf(`${SIM} fork`, { files })).rejects.toThrow(message);
  });

  test('filters run around the drivers, each of which has its own files', async () => {
    const note = 'echo "$0 $* $(grep -c AC_ $1)" | sed "s,.*/,," >> calls';
    const files = {
      ...script(`${note}; echo 2 > $2`),
      ...script(note, 'pre'),
      ...script(`${note}; echo 7 > $2`, 'post'),
    };
    const block =
      "analysis_drivers 'sim.sh' 'sim.sh' analysis_components 'x' 'y' fork parameters_file 'p' results_file 'r'";
    expect(await outcomeOf(block, { files })).toEqual([4]);
    const { run, folder } = await simulatorOf(`${block} input_filter 'pre' output_filter 'post'`, { files });
    expect((await run([[1, 2]])).values).toEqual([[7]]);
    expect(linesOf(folder, 'calls')).toEqual([
      'pre p r 2',
      'sim.sh p.1 r.1 1',
      'sim.sh p.2 r.2 1',
      'post p r 2',
    ]);
    expect(listing(folder)).toEqual(['calls', 'post', 'pre', 'sim.sh']);
  });

  test('batch mode hands over many points, of which one may fail', async () => {
    const body = `echo >> calls; awk '$2 == "a" { print "#"; print ($1 == 2 ? "fail" : $1) }' "$1" > "$2"`;
    const { run, folder } = await simulatorOf(
      `${SIM} fork work_directory named 'run' directory_tag directory_save batch size 3`,
      { files: script(body) },
    );
    const { values, failures } = await run(counting(5));
    expect([values.flat(), Object.keys(failures), listing(folder)]).toEqual([
      [1, 3, 4, 5],
      ['1'],
      ['run.1', 'run.2', 'sim.sh'],
    ]);
    expect(
      await outcomeOf(`${SIM} fork work_directory named 'run' batch`, {
        files: script('printf "1\\n#\\n2" > $2'),
      }),
    ).toMatch(/holds 2 evaluations, but the batch has 1/);
  });
});

describe('failures', () => {
  const NAMED = `${SIM} fork parameters_file 'p' results_file 'r'`;

  test('give the status, the command, the end of the output and the files', async () => {
    const files = script(
      'i=0; while [ $i -lt 50 ]; do i=$((i+1)); echo $i; done; echo oops >&2; echo 1 > r; exit 37',
    );
    const { run, folder } = await simulatorOf(NAMED, { files });
    const [failure] = (await run([[1, 2]], { firstId: 5 })).failures;
    expect(failure).toMatchObject({ cause: 'the driver exited with status 37', command: './sim.sh p r' });
    expect(failure.output).toMatch(/^32\n[^]*50\noops$/);
    expect(failure.keptAt).toBe(['p.5', 'r.5', 'uqx_output.5'].map((name) => join(folder, name)).join(', '));
    expect(await outcomeOf(`${NAMED} ignore_exit_status`, { files })).toEqual([1]);
  });

  test.each([
    ['true', /the results file 'r' was not written/],
    ['kill -SEGV $$', /status 139 \(SIGSEGV\)/],
    ['no_such_solver', /127 \(a command was not found\)/],
    ['kill -KILL 0', /was killed/],
  ])('%s', async (body, cause) => expect(await outcomeOf(NAMED, { files: script(body) })).toMatch(cause));

  test('stop further points, but let those in flight finish', async () => {
    const files = script(`if [ $UQX_EVAL_ID = 1 ]; then echo no; exit 1; fi
      until [ -e uqx_output.1 ]; do sleep 0.02; done; ${ECHO_A}`);
    const { run } = await simulatorOf(`${NAMED} file_tag asynchronous evaluation_concurrency 3`, { files });
    expect((await run(counting(9), { stopOnFailure: true })).values.flat()).toEqual([2, 3]);
  });
});

describe('slots', () => {
  test('are full, and no two running drivers have the same number', async () => {
    const body = `mkdir slot.$UQX_SLOT || exit; touch seen.$UQX_SLOT; until [ -e seen.4 ]; do sleep 0.02; done; rmdir slot.$UQX_SLOT; ${ECHO_A}`;
    const folder = scratch(script(body));
    const block = `${SIM} fork asynchronous evaluation_concurrency 2`;
    const both = [await simulatorOf(block, { folder }), await simulatorOf(block, { folder })];
    for (const { values } of await Promise.all(both.map(({ run }) => run(counting(8)))))
      expect(values).toEqual(firstColumn(8));
    expect(listing(folder)).toEqual(['seen.1', 'seen.2', 'seen.3', 'seen.4', 'sim.sh']);
  });

  test('static scheduling ties an evaluation to its slot', async () => {
    const block = `${SIM} fork asynchronous evaluation_concurrency 3 local_evaluation_scheduling static`;
    const { run } = await simulatorOf(block, { files: script('echo $UQX_SLOT > "$2"') });
    expect((await run(counting(7), { firstId: 2 })).values.flat()).toEqual([2, 3, 1, 2, 3, 1, 2]);
  });

  test('the drivers of one evaluation may run side by side', async () => {
    const files = script(
      'touch $UQX_SLOT; until [ -e 1 ] && [ -e 2 ]; do sleep 0.02; done; echo $UQX_SLOT > "$2"',
    );
    const block = `${SIM} 'sim.sh' fork asynchronous evaluation_concurrency 1 analysis_concurrency 2`;
    expect(await outcomeOf(block, { files })).toEqual([3]);
  });

  test('interfaces with the same fixed names take turns', async () => {
    const folder = scratch(script(`sleep 0.02; ${ECHO_A}`));
    const block = `${SIM} fork parameters_file 'p' results_file 'r'`;
    const [one, other] = [await simulatorOf(block, { folder }), await simulatorOf(block, { folder })];
    const found = await Promise.all([
      one.run([
        [1, 0],
        [2, 0],
      ]),
      other.run([
        [3, 0],
        [4, 0],
      ]),
    ]);
    expect(found.flatMap(({ values }) => values.flat())).toEqual([1, 2, 3, 4]);
  });
});

describe('processes', () => {
  /** A child, one that ignores SIGTERM and, where `timeout` exists, one in a process group of its own. */
  const FAMILY = `sleep 600 & echo $! >> pids
    (trap '' TERM; exec sleep 600) & echo $! >> pids
    $(command -v timeout > /dev/null && echo timeout 600) sleep 600 & echo $! >> pids
    echo $$ >> pids; wait`;
  const pidsIn = (folder: string) => linesOf(folder, 'pids').map(Number);

  test('a timeout ends the driver and all that it started, and the slot goes on', async () => {
    const files = script(`if [ $UQX_EVAL_ID = 1 ]; then ${FAMILY}; fi; ${ECHO_A}`);
    const { run, folder } = await simulatorOf(`${SIM} fork parameters_file 'p' timeout 1.5`, { files });
    const { values, failures } = await run(counting(2));
    expect([failures[0].cause, values[1]]).toEqual([expect.stringContaining('timeout of 1.5 s'), [2]]);
    expect(pidsIn(folder)).toHaveLength(4);
    await until(() => !pidsIn(folder).some(isRunning));
  });

  test('a lingering child holds nothing up, and ends with the study', async () => {
    const { run, folder, simulator } = await simulatorOf(`${SIM} fork`, {
      files: script(`${ECHO_A}; sleep 600 & echo $! >> pids`),
    });
    expect((await run(counting(2))).values).toEqual(firstColumn(2));
    expect(pidsIn(folder).filter(isRunning)).toHaveLength(2);
    await simulator.close();
    await until(() => !pidsIn(folder).some(isRunning));
  });

  test('a driver may signal its own process group', async () => {
    expect(await outcomeOf(`${SIM} fork`, { files: script(`trap '' TERM; kill 0; ${ECHO_A}`) })).toEqual([1]);
  });

  test.each([
    ['SIGKILL', 1],
    ['SIGKILL', -1],
    ['SIGINT', -1],
  ] as const)('no driver outlives uqx after %s to pid times %d', async (signal, sign) => {
    const folder = scratch({
      ...script(FAMILY),
      'study.in': `method sampling samples 9 variables normal_uncertain 1 means 0 std_deviations 1
        interface ${SIM} fork asynchronous evaluation_concurrency 2 responses response_functions 1 no_gradients no_hessians`,
    });
    stubEnv('TMPDIR', folder);
    const { child, ended } = startUqx(folder, '-i', 'study.in');
    await until(() => pidsIn(folder).length === 8);
    process.kill(sign * child.pid!, signal);
    await ended;
    await until(() => !pidsIn(folder).some(isRunning));
    expect(pidsIn(folder)).toHaveLength(8);
  });
});
