import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scratch, solve, startUqx, until, uqxResults } from '../support/study.js';
import { endAs, fakeSlurm } from './fake-slurm.js';
import {
  counting,
  ECHO_A,
  firstColumn,
  linesOf,
  listing,
  outcomeOf,
  script,
  simulatorOf,
  stubEnv,
} from './support.js';

const SLURM = "analysis_drivers 'sim.sh' fork slurm poll_interval 0.1";
const COUNTED = script(`echo $UQX_EVAL_ID >> runs; ${ECHO_A}`);

describe('job arrays', () => {
  test("carry the deck's options, keep within the array size, and leave nothing behind", async () => {
    const slurm = fakeSlurm();
    const options =
      "partition 'short' account 'a b' time '1:00:00' cores 4 memory '2G' sbatch_options '--qos=low -C fast'";
    const { run, folder, simulator } = await simulatorOf(`${SLURM} ${options} evaluations_per_task 2`, {
      files: script(ECHO_A),
    });
    expect((await run(counting(19))).values).toEqual(firstColumn(19));
    await simulator.close();
    expect(slurm.calls('sbatch')).toEqual(
      ['0-5', '0-3'].map((range) =>
        expect.stringContaining(
          `--partition=short --account=a b --time=1:00:00 --cpus-per-task=4 --mem=2G --qos=low -C fast --array=${range} `,
        ),
      ),
    );
    expect([slurm.calls('scancel'), listing(folder)]).toEqual([[], ['sim.sh']]);
  });

  test('share evaluation_concurrency between them', async () => {
    const slurm = fakeSlurm();
    slurm.set('hold');
    const { run } = await simulatorOf(`${SLURM} asynchronous evaluation_concurrency 2`, {
      files: script(ECHO_A),
    });
    const running = run(counting(8));
    await until(() => slurm.calls('squeue').length >= 3);
    expect(slurm.calls('sbatch')).toEqual([expect.stringContaining('--array=0-5%2 ')]);
    slurm.unset('hold');
    expect((await running).values).toEqual(firstColumn(8));
  });

  test.each(['max_array', 'max_submit'])('shrink to a hidden %s', async (limit) => {
    fakeSlurm().set(limit, '2');
    const { run, folder } = await simulatorOf(SLURM, { files: COUNTED });
    expect((await run(counting(6))).values).toEqual(firstColumn(6));
    expect(linesOf(folder, 'runs')).toHaveLength(6);
  });

  test('ride out a silent controller, and an answer that is lost', async () => {
    const slurm = fakeSlurm();
    for (const fault of ['down', 'swallow', 'hold']) slurm.set(fault);
    const { run, warnings, folder } = await simulatorOf(SLURM, { files: COUNTED });
    const running = run(counting(3));
    await until(() => slurm.calls('squeue').length >= 2);
    slurm.unset('down');
    await until(() => slurm.calls('sbatch').length === 2);
    const polls = slurm.calls('squeue').length;
    await until(() => slurm.calls('squeue').length >= polls + 3);
    slurm.unset('hold');
    expect((await running).values).toEqual(firstColumn(3));
    expect([slurm.calls('sbatch').length, linesOf(folder, 'runs').length]).toEqual([2, 3]);
    expect(warnings[0]).toMatch(/does not answer/);
  });

  test('stop the study when Slurm refuses them', async () => {
    fakeSlurm().set('refuse');
    const { run, simulator, folder } = await simulatorOf(SLURM, { files: COUNTED });
    await expect(run(counting(2))).rejects.toThrow(/Slurm refused the job: .*invalid partition/);
    await simulator.close();
    expect(listing(folder)).toEqual(['sim.sh']);
  });

  test('name each way in which a job can end', async () => {
    fakeSlurm();
    const endings = ['TIMEOUT', 'NODE_FAIL', 'OUT_OF_MEMORY', 'CANCELLED'].map(
      (state, k) => `${k + 1}) ${endAs(state)};;`,
    );
    const body = `echo working; case $UQX_EVAL_ID in ${endings.join(' ')} 5) exit 37;; 6) echo OUT_OF_MEMORY > $ENDING; exit 1;; esac`;
    const { failures } = await (
      await simulatorOf(`${SLURM} file_latency 0`, { files: script(body) })
    ).run(counting(7));
    expect(failures.map(({ cause }) => cause)).toEqual(
      [
        /job \d+_0: .*time limit \(TIMEOUT\)/,
        /node failed/,
        /out of memory/,
        /cancelled/,
        /status 37/,
        /out of memory/,
        /not written/,
      ].map((cause) => expect.stringMatching(cause)),
    );
    expect(failures.every(({ output, keptAt }) => output?.startsWith('working') && keptAt)).toBe(true);
  });

  test('fail only the evaluation of a pack that was running', async () => {
    fakeSlurm();
    const files = script(
      `echo $UQX_EVAL_ID >> runs; [ $UQX_EVAL_ID != 2 ] || ${endAs('TIMEOUT')}; ${ECHO_A}`,
    );
    const { run, folder } = await simulatorOf(`${SLURM} evaluations_per_task 4 file_latency 0`, { files });
    const { values, failures } = await run(counting(4));
    expect([values.flat(), Object.keys(failures), linesOf(folder, 'runs')]).toEqual([
      [1, 3, 4],
      ['1'],
      ['1', '2', '3', '4'],
    ]);
  });

  test('wait for results that show late', async () => {
    fakeSlurm();
    expect(
      await outcomeOf(SLURM, { files: script('(sleep 0.5; echo 5 > "$2.new"; mv "$2.new" "$2") &') }),
    ).toEqual([5]);
  });

  test('withdraw what has not started once the study stops', async () => {
    const slurm = fakeSlurm();
    const files = script(`echo >> runs; : > ${slurm.home}/hold; exit 1`);
    const { run, folder } = await simulatorOf(`${SLURM} max_queued 1`, { files });
    expect((await run(counting(5), { stopOnFailure: true })).failures).toHaveLength(1);
    expect(linesOf(folder, 'runs')).toHaveLength(1);
  });

  test('are cancelled on closing, by their own ids', async () => {
    const slurm = fakeSlurm();
    slurm.set('hold');
    const { run, simulator, folder } = await simulatorOf(SLURM, { files: COUNTED });
    const running = run(counting(3));
    await until(() => slurm.calls('squeue').length > 0);
    await simulator.close();
    expect((await running).failures).toEqual([]);
    const [id] = /\d+/.exec(listing(slurm.home).find((name) => name.startsWith('job.'))!)!;
    expect([slurm.calls('scancel'), listing(folder)]).toEqual([
      [`scancel --quiet --me --clusters=cluster ${id}`],
      ['sim.sh'],
    ]);
  });

  test.each(['SIGKILL', 'SIGTERM'] as const)(
    'go on after %s, and are taken up without a second submission',
    async (signal) => {
      const slurm = fakeSlurm();
      const deck = (
        more: string,
      ) => `method sampling samples 6 seed 3 variables normal_uncertain 1 means 0 std_deviations 1
      interface ${more} responses response_functions 1 no_gradients no_hessians`;
      const gated = script(
        `echo >> runs; while [ $UQX_EVAL_ID -gt 3 ] && [ -e gate ]; do sleep 0.05; done; ${ECHO_A}; echo >> ends`,
      );
      const folder = scratch({
        ...gated,
        gate: '',
        'study.in': deck(SLURM),
        'local.in': deck("analysis_drivers 'sim.sh' fork"),
      });
      slurm.set('hold');
      const first = startUqx(folder, '-i', 'study.in', '-w', 'first.rst');
      await until(() => slurm.calls('squeue').length > 0);
      first.child.kill(signal);
      await first.ended;
      slurm.unset('hold');
      await until(() => linesOf(folder, 'ends').length === 3);

      const polls = slurm.calls('squeue').length;
      const second = startUqx(folder, '-i', 'study.in', '-r', 'first.rst', '--json', '-');
      await until(() => slurm.calls('squeue').length > polls + 1);
      rmSync(join(folder, 'gate'));
      const { responses } = JSON.parse((await second.ended).stdout);
      expect([slurm.calls('sbatch').length, linesOf(folder, 'runs').length]).toEqual([1, 6]);
      expect(existsSync(join(folder, 'uqx-slurm'))).toBe(false);
      expect(responses).toEqual(uqxResults(folder, '-i', 'local.in').responses);
    },
  );

  test('serve an iterative method with finite differences and retries, as one machine does', async () => {
    fakeSlurm();
    const files = script(
      `[ $UQX_EVAL_ID != 2 ] || [ -e tried ] || { touch tried; ${endAs('NODE_FAIL')}; }; ${ECHO_A}`,
    );
    const deck = (block: string) => `method local_reliability mpp_search no_approx response_levels -2
      variables normal_uncertain 2 means 0 0 std_deviations 1 1 interface ${block} failure_capture retry 1
      responses response_functions 1 numerical_gradients no_hessians`;
    const onSlurm = await solve(deck(SLURM), { files });
    const here = await solve(deck("analysis_drivers 'sim.sh' fork"), { files: script(ECHO_A) });
    expect(onSlurm.responses).toEqual(here.responses);
    expect(onSlurm.responses[0].levels?.[0].reliability).toBeCloseTo(2, 6);
  });

  test.each([
    ["time_limit '1h'", /not a Slurm time/],
    ["memory '1.5G'", /not a Slurm size/],
    ["sbatch_options '--array=1-9'", /lose track/],
    ['job_steps', /not inside an allocation/],
  ])('%s is refused', async (rest, message) => {
    fakeSlurm();
    await expect(simulatorOf(`${SLURM} ${rest}`, { files: COUNTED })).rejects.toThrow(message);
  });
});

test.each([
  ['', "srun_options '--exact'", "'srun_options' has no effect: outside an allocation"],
  ['7', 'max_queued 5', "'max_queued' has no effect: inside an allocation"],
])('a keyword for the other way of submitting gets a note (job %j)', async (job, keyword, note) => {
  fakeSlurm();
  stubEnv('SLURM_JOB_ID', job);
  const { warnings } = await simulatorOf(`analysis_drivers 'sim.sh' fork slurm ${keyword}`, {
    files: COUNTED,
  });
  expect(warnings).toEqual([expect.stringContaining(note)]);
});

describe('job steps', () => {
  test('fill an allocation, try again when turned away, and name a kill', async () => {
    const slurm = fakeSlurm();
    stubEnv('SLURM_JOB_ID', '7');
    stubEnv('SLURM_JOB_CPUS_PER_NODE', '5(x2),2');
    slurm.set('busy');
    const files = script(
      `[ $UQX_EVAL_ID != 3 ] || { echo 'srun: error: n1: task 0: Out Of Memory'; exit 1; }; ${ECHO_A}`,
    );
    const { run, simulator } = await simulatorOf(`${SLURM} cores 2`, { files });
    const { values, failures } = await run(counting(3));
    expect([simulator.concurrency, values, failures[2].cause]).toEqual([
      5,
      firstColumn(2),
      expect.stringMatching(/out of memory/),
    ]);
    expect(slurm.calls('srun')).toHaveLength(4);
    expect(slurm.calls('srun')[0]).toContain('--exact --nodes=1 --ntasks=1 --cpus-per-task=2 --mem=0');
  });
});
