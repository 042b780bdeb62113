import { spawnSync } from 'node:child_process';
import { existsSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Random } from '../../src/numerics/random.js';
import { readRestart } from '../../src/storage/restart/reader.js';
import { read, scratch, startUqx, until, UQX, uqx, uqxResults } from '../support/study.js';

const SLOTS = 4;

function study(samples: number, work: string) {
  const folder = scratch({
    'study.in': `method sampling samples ${samples} response_levels 0.3
      variables uniform_uncertain 2 lower_bounds 0 0 upper_bounds 1 1 descriptors 'a' 'b'
      interface fork analysis_drivers 'sim.sh' asynchronous evaluation_concurrency ${SLOTS}
      responses response_functions 1`,
    'sim.sh': `#!/bin/sh\necho >> started\n${work}\nawk '$2 == "a" { print $1 }' "$1" > "$2"\n`,
  });
  const started = () => statSync(join(folder, 'started'), { throwIfNoEntry: false })?.size ?? 0;
  const recorded = () => readRestart(join(folder, 'uqx.rst'), 'uqx.rst').evaluations;
  return { folder, started, recorded };
}

describe('a study that is stopped', () => {
  it('resumes to identical results after many kills at random moments, and loses only runs in flight', async () => {
    const [samples, kills] = [400, 16];
    const { folder, started } = study(samples, '');
    const random = new Random(1);
    for (let kill = 0; kill < kills; kill++) {
      const resume = existsSync(join(folder, 'uqx.rst')) ? ['-r', 'uqx.rst'] : [];
      const target = started() + random.index(20);
      const { child, ended } = startUqx(folder, 'study.in', ...resume);
      await until(() => started() >= target || child.exitCode !== null);
      // Those that wait for no run are killed during start-up, or while the file is being opened.
      await new Promise((done) => setTimeout(done, kill % 4 === 0 ? random.index(150) : 0));
      if (child.exitCode === null) process.kill(-child.pid!, 'SIGKILL');
      await ended;
    }
    const resumed = uqxResults(folder, '-r', 'uqx.rst', '--tabular', 'resumed.dat');
    expect(started()).toBeLessThanOrEqual(samples + kills * SLOTS);
    const whole = uqxResults(folder, '--seed', String(resumed.seed), '--tabular', 'whole.dat');
    expect(resumed.responses).toEqual(whole.responses);
    expect(read(folder, 'resumed.dat')).toBe(read(folder, 'whole.dat'));
  });

  it('ends its drivers on Ctrl-C, and prints a command that resumes it', async () => {
    const { folder, started, recorded } = study(
      20,
      '[ -e go ] || [ "$(wc -c < started)" -le 8 ] || sleep 600',
    );
    const { child, ended } = startUqx(folder, 'study.in', '--json', 'my results.json');
    await until(() => started() > 8 && recorded() + SLOTS === started());
    child.kill('SIGINT');
    const { status, stderr } = await ended;
    expect(status).toBe(130);
    const done = recorded();
    writeFileSync(join(folder, 'go'), '');
    const command = /To resume:\n {2}uqx (.*)/.exec(stderr)![1];
    spawnSync('sh', ['-c', `"$0" "$1" ${command}`, process.execPath, UQX], { cwd: folder });
    expect(JSON.parse(read(folder, 'my results.json')).evaluations).toMatchObject({
      new: 20 - done,
      duplicate: done,
    });
  });

  it('keeps a second study off its restart file', async () => {
    const { folder, started } = study(4, 'sleep 600');
    const { child, ended } = startUqx(folder, 'study.in');
    await until(() => started() > 0);
    expect(uqx(folder, 'study.in')).toMatchObject({
      status: 5,
      stderr: expect.stringContaining(`process ${child.pid}`),
    });
    child.kill('SIGTERM');
    expect((await ended).status).toBe(143);
  });

  it('records the runs in flight when one fails', () => {
    const { folder, started, recorded } = study(
      20,
      `until [ "$(wc -c < started)" -ge ${SLOTS} ]; do sleep 0.01; done\ngrep -q ' 1 eval_id' "$1" && exit 1\nsleep 1`,
    );
    expect(uqx(folder, 'study.in').status).toBe(3);
    expect(recorded()).toBe(started() - 1);
  });

  it('says that the disk is full, and leaves every finished run readable', () => {
    const folder = scratch({
      'study.in': `method sampling samples 5000 seed 1 variables uniform_uncertain 1 lower_bounds 0 upper_bounds 1
        interface direct analysis_drivers 'text_book' responses response_functions 1`,
    });
    // A limit on file size stands in for a full disk.
    const { status, stderr } = spawnSync(
      'sh',
      ['-c', 'ulimit -f 100; exec "$0" "$1" study.in', process.execPath, UQX],
      { cwd: folder, encoding: 'utf8' },
    );
    expect(status).toBe(5);
    expect(stderr).toContain('cannot write the restart file uqx.rst: the limit on file size is reached');
    const rescued = /saved to (\S+)\. /.exec(stderr)![1];
    uqx(folder, 'restart', 'merge', 'uqx.rst', rescued, 'merged.rst');
    rmSync(dirname(rescued), { recursive: true });
    const { evaluations, warnings } = uqxResults(folder, '-r', 'merged.rst');
    expect([evaluations.duplicate, warnings]).toEqual([Number(/(\d+) runs finished/.exec(stderr)![1]), []]);
  });
});
