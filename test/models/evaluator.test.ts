import { describe, expect, it } from 'vitest';
import { fakeModel } from '../support/models.js';

const line = (options: string, f: (x: number) => number | undefined = (x) => 2 * x) =>
  fakeModel(
    { variables: 'continuous_design 1', responses: 'response_functions 1', interface: options },
    ([x]) => {
      const value = f(x);
      return value === undefined ? undefined : { values: [value] };
    },
  );
const at = (...xs: number[]) => Float64Array.from(xs);

describe('the cache', () => {
  it('runs a point once, within a batch, across batches and across overlapping calls', async () => {
    const { model, runs, evaluator } = line('');
    const [first, second] = await Promise.all([model.evaluate(at(1, 2, 1, -0)), model.evaluate(at(2, 3))]);
    const third = await model.evaluate(at(3, 0));
    expect([first, second, third].map(({ values }) => [...values].map((value) => value + 0))).toEqual([
      [2, 4, 2, 0],
      [4, 6],
      [6, 0],
    ]);
    expect(runs).toHaveLength(4);
    expect(evaluator.counts).toEqual({ total: 8, new: 4, duplicate: 4, failed: 0 });
  });

  it('finds each of many points', async () => {
    const { model, evaluator } = line('');
    const points = Float64Array.from({ length: 200_000 }, (_, i) => i / 3);
    points.forEach((x, id) => evaluator.cache.restore({ id, point: [x], values: [id] }));
    expect((await model.evaluate(points)).values.every((value, i) => value === i)).toBe(true);
    expect(evaluator.counts.new).toBe(0);
  });

  it('keeps the replicates of a noisy simulator apart when it is off, across a restart too', async () => {
    const { model, evaluator } = line('deactivate evaluation_cache');
    for (const id of [1, 2]) evaluator.cache.restore({ id, point: [5], values: [id] });
    expect([...(await model.evaluate(at(5, 5, 5, 5))).values]).toEqual([1, 2, 10, 10]);
    expect(evaluator.counts.new).toBe(2);
  });

  it('answers for a nearby point within its tolerance', async () => {
    const { model, runs } = line('deactivate strict_cache_equality cache_tolerance 1e-6');
    await model.evaluate(at(100));
    await model.evaluate(at(100.00001, 100.01));
    expect(runs).toEqual([[100], [100.01]]);
  });
});

describe('failure_capture', () => {
  const failsAt2 = (x: number) => (x === 2 ? undefined : x);

  it('abort starts no more runs, and names the evaluation and its inputs', async () => {
    const { model, runs } = line('', failsAt2);
    await expect(model.evaluate(at(1, 2, 3))).rejects.toThrow(
      /evaluation 2 failed: it diverged\n {2}inputs: cdv_1 = 2/,
    );
    expect(runs).toHaveLength(2);
  });

  it('skip marks the row, and its repeats', async () => {
    expect(await line('failure_capture skip', failsAt2).model.evaluate(at(2, 1, 2))).toMatchObject({
      values: at(NaN, 1, NaN),
      failed: [0, 2],
    });
  });

  it('recover stands in for the run, and does not record it', async () => {
    const { model, evaluator } = line('failure_capture recover 7', failsAt2);
    const recorded: number[] = [];
    evaluator.record = ({ id }) => recorded.push(id);
    expect(await model.evaluate(at(1, 2, 3))).toMatchObject({ values: at(1, 7, 3), failed: [] });
    expect(recorded).toEqual([1, 3]);
  });

  it('retry tries as often as it is told', async () => {
    const flaky = () => {
      let attempts = 0;
      return (x: number) => (++attempts <= 2 ? undefined : x);
    };
    expect((await line('failure_capture retry 2', flaky()).model.evaluate(at(4))).values).toEqual(at(4));
    await expect(line('failure_capture retry 1', flaky()).model.evaluate(at(4))).rejects.toThrow(
      'tried 2 times',
    );
  });

  it('continuation reaches a point that a solver can only approach in small steps', async () => {
    let last = 0;
    const { model, runs } = line('failure_capture continuation', (x) =>
      Math.abs(x - last) > 2 ? undefined : (last = x),
    );
    expect((await model.evaluate(at(0, 8))).values).toEqual(at(0, 8));
    expect(runs.flat()).toEqual([0, 8, 4, 2, 4, 6, 8]);
  });

  it('continuation gives up on a point that always fails', async () => {
    await expect(line('failure_capture continuation', failsAt2).model.evaluate(at(0, 2))).rejects.toThrow(
      'did not reach it',
    );
  });
});
