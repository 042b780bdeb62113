// `recover` is for the model's failures, and not for those of a server or a scheduler.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { scratch, solve } from '../support/study.js';
import { script, stubEnv } from './support.js';

const deck = (face: string) => `method list_parameter_study list_of_points 1 2 3 4 5 6
  variables continuous_design 1 interface ${face} failure_capture recover -1 responses response_functions 1`;

const GREETING = {
  protocolVersion: 1,
  models: ['m'],
  support: { Evaluate: true },
  inputSizes: [1],
  outputSizes: [1],
};

/** A UM-Bridge server. `answer` gives a status and a body, or nothing for the usual one. */
async function served(answer) {
  const server = createServer(async (request, response) => {
    const [status, body] = (await answer(request.url, await text(request))) ?? [
      200,
      JSON.stringify({ ...GREETING, output: [[1]] }),
    ];
    response.writeHead(status).end(body);
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return `umbridge url 'http://127.0.0.1:${(server.address() as any).port}' request_retries 0`;
}

describe('a UM-Bridge server', () => {
  const atThree = (reply) => (_, body) => (body.includes('[[3.0]]') ? reply : undefined);

  test('that fails at one point is recovered from', async () => {
    const { evaluations } = await solve(deck(await served(atThree([500, 'Traceback']))));
    expect(evaluations.failed).toBe(1);
  });

  test('that a proxy forbids ends the study', async () => {
    await expect(solve(deck(await served(atThree([403, '{"error": "no"}']))))).rejects.toThrow(
      /could not be run.*403/,
    );
  });

  test('that has broken down ends the study', async () => {
    let broken = false;
    const face = await served((url) => {
      broken ||= url === '/Evaluate';
      return broken ? [500, 'no backend'] : undefined;
    });
    await expect(solve(deck(face))).rejects.toThrow(/could not be run/);
  });

  test('that queues its requests does not make them time out', async () => {
    let queue = Promise.resolve(undefined);
    const face = await served((url) =>
      url === '/Evaluate' ? (queue = queue.then(() => sleep(500))) : undefined,
    );
    const { evaluations } = await solve(deck(`${face} asynchronous evaluation_concurrency 6 timeout 2`));
    expect(evaluations.failed).toBe(0);
  });
});

describe('a job step', () => {
  function steps(says: string, status: number) {
    const bin = scratch({ srun: `#!/bin/sh\necho '${says}' >&2; exit ${status}\n` });
    stubEnv('PATH', `${bin}:${process.env.PATH}`);
    stubEnv('SLURM_JOB_ID', '7');
    return solve(deck("analysis_drivers 'sim.sh' fork slurm job_steps"), { files: script('true') });
  }

  test.each([
    'srun: error: Node failure on n01',
    'srun: error: Unable to create step for job 7: More processors requested than permitted',
  ])('that ends with "%s" ends the study', async (says) => {
    await expect(steps(says, 1)).rejects.toThrow(/no failure of the model/);
  });

  test('that was killed for memory has failed, though its script ends well', async () => {
    const { evaluations, warnings } = await steps('slurmstepd: error: Detected 1 oom_kill event', 0);
    expect([evaluations.failed, warnings.join()]).toEqual([6, expect.stringContaining('out of memory')]);
  });
});
