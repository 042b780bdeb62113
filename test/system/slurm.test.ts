import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { ECHO_A, isRunning, linesOf, listing, script } from '../interfaces/support.js';
import { ON_LOOPBACK, startCluster } from '../support/slurm-cluster.js';
import { read, scratch, startUqx, until, UQX, uqxResults } from '../support/study.js';

let cluster: Awaited<ReturnType<typeof startCluster>>;

function study(samples: number, slurm: string, body = ECHO_A) {
  const deck = (more: string) => `method sampling samples ${samples} seed 5
    variables normal_uncertain 2 means 0 0 std_deviations 1 1
    interface analysis_drivers 'sim.sh' fork ${more} responses response_functions 1 no_gradients no_hessians`;
  return scratch({
    ...script(`echo $UQX_EVAL_ID >> runs\n${body}`),
    'study.in': deck(`slurm ${slurm}`),
    'local.in': deck(''),
  });
}

async function finish(folder: string, ...flags: string[]) {
  const { status, stdout, stderr } = await startUqx(folder, '-i', 'study.in', '--json', '-', ...flags).ended;
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

function local(folder: string) {
  return uqxResults(folder, '-i', 'local.in', '-w', 'local.rst').responses;
}

function callsSince(start: number, program?: string) {
  return cluster
    .calls()
    .slice(start)
    .filter((name) => !program || name === program).length;
}

const queue = () => cluster.ask('squeue', '--noheader', '--format=%j').split('\n').filter(Boolean);

describe.skipIf(!ON_LOOPBACK)('on a real Slurm', () => {
  beforeAll(async () => {
    cluster = await startCluster();
    for (const [name, value] of Object.entries({ ...cluster.environment, SLURM_JOB_ID: undefined }))
      vi.stubEnv(name, value);
    vi.stubEnv('NO_COLOR', '1');
  });

  afterAll(async () => {
    vi.unstubAllEnvs();
    await cluster?.stop();
  });

  test('a killed study is taken up, and gives the same bits as on one machine', async () => {
    const gate = `while [ $UQX_EVAL_ID -gt 8 ] && [ -e gate ]; do sleep 0.3; done; ${ECHO_A}; echo >> ends`;
    const folder = study(20, "partition 'main' time_limit '5' cores 2 memory '200M'", gate);
    writeFileSync(join(folder, 'gate'), '');
    const start = cluster.calls().length;
    const first = startUqx(folder, '-i', 'study.in');
    await until(() => linesOf(folder, 'ends').length >= 2);
    process.kill(-first.child.pid!, 'SIGKILL');
    await first.ended;
    await until(() => linesOf(folder, 'ends').length === 8);

    const polls = callsSince(start, 'squeue');
    const resumed = finish(folder, '-r', 'uqx.rst', '-w', 'uqx.rst');
    await until(() => callsSince(start, 'squeue') > polls);
    rmSync(join(folder, 'gate'));
    const { responses } = await resumed;
    expect([callsSince(start, 'sbatch'), linesOf(folder, 'runs').length]).toEqual([1, 20]);
    expect(existsSync(join(folder, 'uqx-slurm'))).toBe(false);
    expect(responses).toEqual(local(folder));
  });

  test('1000 evaluations take few calls, in arrays of the size that the cluster allows', async () => {
    const folder = study(1000, 'evaluations_per_task 25');
    const start = cluster.calls().length;
    const { responses } = await finish(folder);
    expect([linesOf(folder, 'runs').length, callsSince(start, 'sbatch')]).toEqual([1000, 2]);
    expect(callsSince(start)).toBeLessThan(15);
    expect(responses).toEqual(local(folder));
  });

  test('inside an allocation, evaluations are its steps, side by side', async () => {
    const body = `echo $SLURM_STEP_ID >> steps; until [ $(wc -l < steps) -ge 3 ]; do sleep 0.2; done; ${ECHO_A}`;
    const folder = study(6, 'cores 2', body);
    const command = `cd '${folder}' && PATH='${process.env.PATH}' '${process.execPath}' '${UQX}' -i study.in --json steps.json; touch ended`;
    const start = cluster.calls().length;
    cluster.ask('sbatch', '--ntasks=6', '--mem=3000', `--wrap=${command}`);
    await until(() => existsSync(join(folder, 'ended')));
    expect([new Set(linesOf(folder, 'steps')).size, callsSince(start, 'srun'), callsSince(start)]).toEqual([
      6, 6, 6,
    ]);
    expect(JSON.parse(read(folder, 'steps.json')).responses).toEqual(local(folder));
  });

  test('steps end with a killed uqx, and the allocation goes on', async () => {
    const folder = study(2, '', 'echo $$ >> pids; exec sleep 600');
    const command = `cd '${folder}'; '${process.execPath}' '${UQX}' -i study.in & echo $! > uqx.pid; sleep 600`;
    const id = cluster.ask('sbatch', '--parsable', '--ntasks=2', `--wrap=${command}`);
    await until(() => linesOf(folder, 'pids').length === 2);
    process.kill(Number(read(folder, 'uqx.pid')), 'SIGKILL');
    await until(() => !linesOf(folder, 'pids').map(Number).some(isRunning));
    expect(cluster.ask('squeue', '--noheader', `--jobs=${id}`, '--format=%T')).toBe('RUNNING');
    cluster.ask('scancel', id);
  });

  test("Ctrl-C cancels the study's own jobs only", async () => {
    const other = cluster.ask('sbatch', '--parsable', '--job-name=other', '--wrap=sleep 600');
    const folder = study(20, 'cores 4', 'sleep 600');
    const { child, ended } = startUqx(folder, '-i', 'study.in');
    await until(() => linesOf(folder, 'runs').length > 0);
    process.kill(-child.pid!, 'SIGINT');
    expect((await ended).stderr).toContain('To resume');
    while (queue().length > 1) await sleep(500);
    expect([queue(), listing(folder).includes('uqx-slurm')]).toEqual([['other'], false]);
    cluster.ask('scancel', other);
  });

  test('tasks that someone cancels while they are pending fail as cancelled', async () => {
    const folder = study(3, "poll_interval 1 file_latency 600 sbatch_options '--hold'");
    const { child, ended } = startUqx(folder, '-i', 'study.in');
    await new Promise((warned) =>
      child.stderr.on('data', (text) => /JobHeldUser/.test(text) && warned(text)),
    );
    cluster.ask('scancel', '--me');
    const { stderr } = await ended;
    expect([stderr, existsSync(join(folder, 'runs'))]).toEqual([
      expect.stringContaining('it was cancelled'),
      false,
    ]);
  });

  test('a controller that goes away for a while costs nothing', async () => {
    const folder = study(4, 'poll_interval 1');
    await cluster.stopController();
    const { child, ended } = startUqx(folder, '-i', 'study.in');
    await new Promise((warned) =>
      child.stderr.on('data', (text) => /does not answer/.test(text) && warned(text)),
    );
    cluster.startController();
    expect([(await ended).status, linesOf(folder, 'runs').length]).toEqual([0, 4]);
  });

  test('cancellation, memory, time limit and node failure go through failure_capture by name', async () => {
    const failing = (body: string, more = '') => {
      const folder = study(1, `poll_interval 1 ${more}`, `echo $SLURM_JOB_ID >> id; ${body}`);
      const { ended } = startUqx(folder, '-i', 'study.in');
      const id = until(() => linesOf(folder, 'id').length > 0).then(() => linesOf(folder, 'id')[0]);
      return { id, message: ended.then(({ stderr }) => stderr) };
    };
    const hog = `'${process.execPath}' -e 'const held = Buffer.alloc(2e8, 1); setInterval(() => held, 1000)'`;
    const [cancelled, greedy, slow, lost] = [
      failing('sleep 600'),
      failing(hog, "memory '100M'"),
      failing('sleep 600', "time_limit '1'"),
      failing('sleep 200'),
    ];
    cluster.ask('scancel', await cancelled.id);
    // Brought forward, to save most of the minute that is Slurm's shortest limit.
    cluster.ask('scontrol', 'update', `JobId=${await slow.id}`, 'EndTime=now+2');
    expect(await cancelled.message).toContain('it was cancelled');
    expect(await failing('sleep 600', 'timeout 0.5').message).toContain('the timeout of 0.5 s');
    expect(await greedy.message).toContain('it ran out of memory');
    expect(await slow.message).toContain('it reached its time limit');
    await lost.id;
    cluster.ask('scontrol', 'update', `NodeName=${cluster.node}`, 'State=DOWN', 'Reason=test');
    expect(await lost.message).toContain('its node failed');
  });
});
