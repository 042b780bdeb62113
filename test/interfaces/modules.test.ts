import { describe, expect, test } from 'vitest';
import { scratch, uqx, uqxResults } from '../support/study.js';
import { counting, firstColumn, outcomeOf, simulatorOf, type Scene } from './support.js';

const DIRECT = "direct analysis_drivers 'model'";
const FILE = "direct analysis_drivers 'model.mjs'";
const THREADS = `${FILE} asynchronous evaluation_concurrency 2`;

function deck(block: string): string {
  return `method sampling samples 4 seed 1 variables normal_uncertain 1 means 0 std_deviations 1
    interface ${block} responses response_functions 1 no_gradients no_hessians`;
}

function given(model: unknown, scene: Scene = {}): Scene {
  return { ...scene, host: { functions: { model } } };
}

describe('a model function', () => {
  test('may return a number, an array, an object or a promise', async () => {
    const scene = { responses: ['f', 'g'] };
    expect(
      await outcomeOf(
        DIRECT,
        given((x: number[]) => x[0] + x[1]),
      ),
    ).toEqual([3]);
    expect(
      await outcomeOf(
        DIRECT,
        given(async (x: Float64Array) => x, scene),
      ),
    ).toEqual([1, 2]);
    expect(
      await outcomeOf(
        DIRECT,
        given(() => ({ g: 5, f: NaN }), scene),
      ),
    ).toEqual([NaN, 5]);
  });

  test('gets names, strings, components and its number, and gives fields and metadata', async () => {
    const model = (_: unknown, { variables, components, id }: any) => ({
      peak: variables.metal.length,
      wave: [variables.b, id],
      cost: Number(components[0]),
    });
    const scene = given(model, {
      variables: [{ descriptor: 'metal', domain: 'string', labels: ['iron', 'tin'] }, 'b'],
      responses: ['peak', 'wave_1', 'wave_2'],
      fields: [{ descriptor: 'wave', start: 1, length: 2 }],
      metadata: ['cost'],
    });
    const { run } = await simulatorOf(`${DIRECT} analysis_components '12'`, scene);
    expect(await run([[1, 8]], { firstId: 40 })).toMatchObject({ values: [[3, 8, 40]], metadata: [[12]] });
  });

  test('has its derivatives picked out, even if it changes its argument', async () => {
    const module = {
      default: (x: Float64Array) => x.fill(0)[0],
      gradient: (x: Float64Array) => x,
      hessian: () => [
        [1, 2, 3],
        [2, 4, 5],
        [3, 5, 6],
      ],
    };
    const { run } = await simulatorOf(DIRECT, given(module, { variables: ['a', 'b', 'c'] }));
    expect(await run([[7, 8, 9]], { bits: 7, by: [2, 0] })).toMatchObject({
      gradients: [[9, 7]],
      hessians: [[6, 3, 3, 1]],
    });
  });

  test.each([
    [() => undefined, /returned undefined, but the deck expects 1 number/],
    [() => [1, 2], /returned \[ 1, 2 \]/],
    [() => ['1'], /returned '1' for 'f'/],
    [() => ({ F: 1 }), /returned undefined for 'f'/],
    [() => Promise.reject(new Error('diverged')), /threw: diverged \(.*modules.test.ts:\d+\)/],
  ])('fails its evaluation with a cause (%#)', async (model, cause) => {
    expect(await outcomeOf(DIRECT, given(model))).toMatch(cause);
  });

  test('takes batches, in which one point may fail', async () => {
    const sizes: number[] = [];
    const batch = (points: Float64Array[]) => {
      sizes.push(points.length);
      return points.map(([a]) => (a === 2 ? new Error('no') : a));
    };
    const { values, failures } = await (
      await simulatorOf(`${DIRECT} batch size 3`, given({ batch }))
    ).run(counting(5));
    expect([sizes, values.flat(), failures[1].cause]).toEqual([
      [3, 2],
      [1, 3, 4, 5],
      expect.stringContaining('no'),
    ]);
  });

  test('shares its slots between overlapping calls', async () => {
    const busy = new Set<number>();
    let most = 0;
    const model = async (x: number[], { slot }: any) => {
      if (busy.has(slot)) throw new Error('the slot is taken');
      most = Math.max(most, busy.add(slot).size);
      await new Promise(setImmediate);
      busy.delete(slot);
      return x[0];
    };
    const { run } = await simulatorOf(`${DIRECT} asynchronous evaluation_concurrency 3`, given(model));
    const both = await Promise.all([run(counting(9)), run(counting(7))]);
    expect([most, both[0].values, both[1].values]).toEqual([3, firstColumn(9), firstColumn(7)]);
  });

  test('that never answers is ended by the timeout or by closing', async () => {
    const scene = given(() => new Promise(() => {}));
    expect(await outcomeOf(`${DIRECT} timeout 0.01`, scene)).toMatch(/timeout of 0.01 s/);
    const { run, simulator } = await simulatorOf(DIRECT, scene);
    const pending = run(counting(3));
    await simulator.close();
    expect((await pending).failures).toEqual([]);
  });

  test('lets timers run while it computes', async () => {
    let fired = false;
    const { run } = await simulatorOf(
      DIRECT,
      given(() => Number(fired)),
    );
    setTimeout(() => (fired = true));
    while ((await run(counting(10))).values[9][0] === 0);
    expect(fired).toBe(true);
  });
});

describe('a module file', () => {
  test('may be CommonJS', async () => {
    const files = { 'model.cjs': 'module.exports = (x) => x[1];' };
    expect(await outcomeOf("direct analysis_drivers 'model.cjs'", { files })).toEqual([2]);
  });

  test.each([
    [{}, /'model.mjs' does not exist/],
    [{ 'model.mjs': 'export const model = () => 1;' }, /exports no model/],
    [{ 'model.mjs': 'throw new Error("no licence");' }, /cannot load .*no licence/],
  ])('is refused before any run (%#)', async (files, message) => {
    await expect(simulatorOf(FILE, { files })).rejects.toThrow(message);
  });

  test('runs on several threads when asynchronous', async () => {
    const model = `import { threadId } from 'node:worker_threads';
      export default (x) => [x[0], threadId];
      export const gradient = (x) => [[x[0], 1], [2, 3]];`;
    const { run } = await simulatorOf(THREADS, { files: { 'model.mjs': model }, responses: ['f', 'thread'] });
    const { values, gradients } = await run(counting(3000), { bits: 3, by: [0] });
    expect(values.map(([a]) => [a])).toEqual(firstColumn(3000));
    expect(gradients[2999]).toEqual([3000, 2]);
    expect(new Set(values.map(([, thread]) => thread)).size).toBe(2);
  });

  test('fails only the points that hang, exit or throw on a thread', async () => {
    const model = `export default ([a]) => {
      if (a === 150) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
      if (a === 250) process.exit(3);
      if (a === 260) throw new Error('diverged');
      return a;
    };`;
    const { run } = await simulatorOf(`${THREADS} timeout 1.5`, { files: { 'model.mjs': model } });
    const { values, failures } = await run(counting(300));
    expect(Object.entries(failures).map(([row, { cause }]) => `${row} ${cause}`)).toEqual([
      expect.stringMatching(/^149 .*timeout/),
      expect.stringMatching(/^249 .*status 3/),
      expect.stringMatching(/^259 .*diverged/),
    ]);
    expect(values.flat()).toHaveLength(297);
  });

  test('whose promise can never be settled fails that point alone', () => {
    const folder = scratch({
      'model.mjs': 'export default (x, { id }) => (id % 2 ? x[0] : new Promise(() => {}));',
      'study.in': deck(`${FILE} failure_capture skip`),
    });
    expect(uqxResults(folder).evaluations).toMatchObject({ total: 4, failed: 2 });
  });

  test.each([FILE, THREADS])('never prints to standard output: %s', (block) => {
    const folder = scratch({
      'model.mjs': 'console.log("loading"); export default (x) => (console.log("chatter"), x[0]);',
      'study.in': deck(block),
    });
    const { stdout, stderr } = uqx(folder, '-i', 'study.in', '--json', '-');
    expect(JSON.parse(stdout).evaluations.total).toBe(4);
    expect(stderr.match(/chatter/g)).toHaveLength(4);
  });
});
