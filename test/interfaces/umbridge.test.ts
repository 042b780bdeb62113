import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { solve, until } from '../support/study.js';
import { counting, outcomeOf, simulatorOf } from './support.js';

/** Returns true if it has dealt with the request itself. */
type Fault = (body: any, response: ServerResponse, count: number) => unknown;

const SCENE = { variables: ['a', 'b', 'c'], responses: ['f', 'g', 'h'] };
const POINT = [2, 3, 5];

// f = a^2 b, g = b c, h = scale * a c^2, with the inputs as [a, b], [c] and the outputs as [f], [g, h].
const [INPUTS, OUTPUTS] = [
  [[0, 1], [2]],
  [[0], [1, 2]],
];
const jacobian = ([a, b, c]: number[]) => [
  [2 * a * b, a * a, 0],
  [0, c, b],
  [c * c, 0, 2 * a * c],
];
const hessians = ([a, b, c]: number[]) => [
  [
    [2 * b, 2 * a, 0],
    [2 * a, 0, 0],
    [0, 0, 0],
  ],
  [
    [0, 0, 0],
    [0, 0, 1],
    [0, 1, 0],
  ],
  [
    [0, 0, 2 * c],
    [0, 0, 0],
    [2 * c, 0, 2 * a],
  ],
];
const dot = (indices: number[], weights: number[], term: (index: number) => number) =>
  indices.reduce((sum, index, k) => sum + weights[k] * term(index), 0);

function answer(
  endpoint: string,
  { input, config, inWrt, inWrt1, inWrt2, outWrt, sens, vec }: any,
  features: string[],
) {
  if (endpoint === 'Info') return { protocolVersion: 1.0, models: ['forward'] };
  if (endpoint === 'ModelInfo') return { support: Object.fromEntries(features.map((name) => [name, true])) };
  if (endpoint === 'InputSizes') return { inputSizes: [2, 1] };
  if (endpoint === 'OutputSizes') return { outputSizes: [1, 2] };
  const x = [...input[0], ...input[1]];
  const [a, b, c] = x;
  const outputs: Record<string, () => unknown> = {
    Evaluate: () => [[a * a * b], [b * c, (config.scale ?? 1) * a * c * c]],
    Gradient: () => INPUTS[inWrt].map((j) => dot(OUTPUTS[outWrt], sens, (i) => jacobian(x)[i][j])),
    ApplyJacobian: () => OUTPUTS[outWrt].map((i) => dot(INPUTS[inWrt], vec, (j) => jacobian(x)[i][j])),
    ApplyHessian: () =>
      INPUTS[inWrt1].map((j) =>
        dot(OUTPUTS[outWrt], sens, (i) => dot(INPUTS[inWrt2], vec, (k) => hessians(x)[i][j][k])),
      ),
  };
  return features.includes(endpoint)
    ? { output: outputs[endpoint]() }
    : { error: { type: 'UnsupportedFeature', message: endpoint } };
}

async function serve({ features = ['Evaluate'], faults = {} as Record<string, Fault> } = {}) {
  const requests: string[] = [];
  const server = createServer(async (request, response) => {
    let text = '';
    for await (const chunk of request) text += chunk;
    const endpoint = request.url!.replace('/models/', '');
    const body = JSON.parse(text || '{}');
    requests.push(endpoint);
    if (await faults[endpoint]?.(body, response, requests.filter((other) => other === endpoint).length))
      return;
    response.setHeader('Content-Type', 'text/plain').end(JSON.stringify(answer(endpoint, body, features)));
  });
  await new Promise<void>((listening) => server.listen(0, '127.0.0.1', listening));
  const stop = () => void server.close().closeAllConnections();
  onTestFinished(stop);
  const block = `umbridge url 'http://127.0.0.1:${(server.address() as AddressInfo).port}/models/' retry_delay 0.001`;
  return { block, stop, count: (endpoint: string) => requests.filter((other) => other === endpoint).length };
}

function replying(status: number, text: string): { faults: Record<string, Fault> } {
  return { faults: { Evaluate: (_, response) => response.writeHead(status).end(text) } };
}

function protocolError(type: string) {
  return replying(
    type === 'InvalidOutput' ? 500 : 400,
    JSON.stringify({ error: { type, message: 'because' } }),
  );
}

describe('a UM-Bridge server', () => {
  test('gets the configuration, and one request for each point of a study', async () => {
    const { block, count } = await serve();
    const { responses } = await solve(`method list_parameter_study list_of_points 2 3 5  1 1 1
      variables continuous_design 3 interface ${block} model_name 'forward' configuration '{"scale": 2}'
      responses response_functions 3 no_gradients no_hessians`);
    expect([responses.length, count('Evaluate'), count('Info')]).toEqual([3, 2, 1]);
    expect(await outcomeOf(`${block} configuration '{"scale": 2}'`, SCENE, POINT)).toEqual([12, 15, 100]);
  });

  test.each(['Gradient', 'ApplyJacobian'])('gives derivatives through %s', async (feature) => {
    const { block } = await serve({ features: ['Evaluate', feature, 'ApplyHessian'] });
    const by = [2, 0, 1];
    const found = await (await simulatorOf(block, SCENE)).run([POINT], { bits: 7, by });
    expect(found.gradients[0]).toEqual(jacobian(POINT).flatMap((row) => by.map((j) => row[j])));
    expect(found.hessians[0]).toEqual(
      hessians(POINT).flatMap((matrix) => by.flatMap((j) => by.map((k) => matrix[j][k]))),
    );
  });

  test('that is slow gets its requests side by side', async () => {
    let [open, most] = [0, 0];
    const Evaluate = async () => {
      most = Math.max(most, ++open);
      await until(() => most === 4);
      open--;
    };
    const { block } = await serve({ faults: { Evaluate } });
    const { run } = await simulatorOf(`${block} asynchronous evaluation_concurrency 4`, SCENE);
    const { values } = await run(counting(12).map(([a]) => [a, 1, 1]));
    expect([most, values.map(([f]) => f)]).toEqual([4, counting(12).map(([a]) => a * a)]);
  });

  test('that drops connections or is busy is asked again', async () => {
    const Evaluate: Fault = (_, response, count) => {
      if (count === 1) return response.destroy();
      if (count === 2) return response.write('{"output": [[1', () => response.destroy()) || true;
      return count === 3 && response.writeHead(503).end();
    };
    const { block, count } = await serve({ faults: { Evaluate } });
    expect([await outcomeOf(block, SCENE, POINT), count('Evaluate')]).toEqual([[12, 15, 50], 4]);
  });

  test.each([
    [protocolError('InvalidInput'), /InvalidInput: because/, 1],
    [protocolError('InvalidOutput'), /InvalidOutput: because/, 1],
    [replying(500, 'Internal Server Error'), /status 500 and 'Internal Server Error'/, 1],
    [replying(200, '{"output": [[1]]}'), /not 3 numbers/, 1],
    [
      { faults: { Evaluate: (_: unknown, response: ServerResponse) => response.destroy() } },
      /no answer in 3 tries/,
      3,
    ],
  ])('may fail an evaluation (%#)', async (behaviour, cause, tries) => {
    const { block, count } = await serve(behaviour);
    expect([await outcomeOf(`${block} request_retries 2`, SCENE, POINT), count('Evaluate')]).toEqual([
      expect.stringMatching(cause),
      tries,
    ]);
  });

  test.each(['ModelNotFound', 'UnsupportedFeature'])('ends the study with %s', async (type) => {
    await expect(outcomeOf((await serve(protocolError(type))).block, SCENE, POINT)).rejects.toThrow(type);
  });

  test('may return NaN as Python writes it', async () => {
    const { block } = await serve(replying(200, '{"output": [[NaN], [null, -Infinity]]}'));
    expect(await outcomeOf(block, SCENE, POINT)).toEqual([NaN, NaN, -Infinity]);
  });

  test('that hangs is left at the timeout, or on closing', async () => {
    const { block, count } = await serve({ faults: { Evaluate: () => true } });
    const { run, simulator } = await simulatorOf(block, SCENE);
    const running = run([POINT]);
    await until(() => count('Evaluate') === 1);
    await simulator.close();
    expect((await running).failures).toEqual([]);
    expect(await outcomeOf(`${block} timeout 0.05`, SCENE, POINT)).toMatch(/timeout of 0.05 s/);
  });

  test('that has gone ends the study, so that its points are not skipped', async () => {
    const { block, stop } = await serve();
    const { run } = await simulatorOf(block, SCENE);
    await run([POINT]);
    stop();
    await expect(run([POINT])).rejects.toThrow(/no answer in 7 tries: .*ECONNREFUSED/);
  });

  test.each([
    ['', { variables: ['a', 'b'] }, /input sizes are \[2, 1\], but the deck has 2 variables/],
    ['', { responses: ['f'] }, /output sizes are \[1, 2\], but the deck has 1 response/],
    ["model_name 'inverse'", {}, /its models are 'forward'; none is called 'inverse'/],
    ['', { analytic: 2 }, /numerical_gradients/],
    ["configuration '{level: 1}'", {}, /not valid JSON/],
  ])('is checked before the first run (%#)', async (rest, scene, message) => {
    const { block, count } = await serve();
    await expect(outcomeOf(`${block} ${rest}`, { ...SCENE, ...scene }, POINT)).rejects.toThrow(message);
    expect(count('Evaluate')).toBe(0);
  });

  test('has no default address', async () => {
    await expect(simulatorOf('umbridge')).rejects.toThrow(/url/);
    await expect(simulatorOf("umbridge url 'server:4242'")).rejects.toThrow(/not an address/);
  });
});
