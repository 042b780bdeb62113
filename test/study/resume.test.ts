import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { read, refusal, ROOT, scratch, solve } from '../support/study.js';

function deck({
  seed = 'seed 3',
  names = "'a' 'b'",
  face = "analysis_drivers 'model'",
  metals = "'iron' 'tin'",
} = {}) {
  return `method sampling samples 12 ${seed}
    variables uniform_uncertain 2 lower_bounds 0 0 upper_bounds 1 1 descriptors ${names}
      discrete_state_set string 1 elements ${metals} initial_state 'tin' descriptors 'metal'
    interface direct ${face}
    responses response_functions 1`;
}
const model = ([a, b]: Float64Array) => a + 2 * b;

async function finished(text = deck()) {
  const directory = scratch();
  const first = await solve(text, { directory, model, writeRestart: 'first.rst' });
  const resume = (changed: string, settings = {}) =>
    solve(changed, { directory, model, functions: { other: model }, readRestart: 'first.rst', ...settings });
  return { first, resume, directory };
}

describe('resuming', () => {
  it.each(['seed 3', ''])(
    'repeats no run and gives the same results, with "%s" in the deck',
    async (seed) => {
      const { first, resume } = await finished(deck({ seed }));
      expect(await resume(deck({ seed }))).toMatchObject({
        seed: first.seed,
        responses: first.responses,
        evaluations: { new: 0, duplicate: 12 },
        warnings: [],
      });
    },
  );

  it('takes only the first records when told, and carries them into the new file', async () => {
    const { resume } = await finished();
    expect((await resume(deck(), { stopRestart: 5, writeRestart: 'second.rst' })).evaluations.new).toBe(7);
    expect((await resume(deck(), { readRestart: 'second.rst' })).evaluations.new).toBe(0);
  });

  it.each([
    ['renamed variables', { names: "'a' 'c'" }, "their variables are 'a', 'b'"],
    ['reordered variables', { names: "'b' 'a'" }, "their variables are 'a', 'b'"],
    [
      'another interface id',
      { face: "id_interface 'fine' analysis_drivers 'model'" },
      "the interface 'NO_ID'",
    ],
  ])('never answers for %s, and says why', async (_, change, reason) => {
    const { evaluations, warnings } = await (await finished()).resume(deck(change));
    expect(evaluations.new).toBe(12);
    expect(warnings.join()).toContain(reason);
  });

  it('stops for another driver, until it is told what to do with the old runs', async () => {
    const { resume } = await finished();
    const other = deck({ face: "analysis_drivers 'other'" });
    await expect(resume(other)).rejects.toThrow(
      /the interface, which was direct model, has changed since 12 runs/,
    );
    expect((await resume(other, { staleRuns: 'keep' })).evaluations.new).toBe(0);
    expect((await resume(other, { staleRuns: 'drop' })).evaluations.new).toBe(12);
  });

  it('follows a string whose set has changed', async () => {
    const { resume } = await finished();
    expect((await resume(deck({ metals: "'gold' 'iron' 'tin'" }))).evaluations.new).toBe(0);
    expect(
      (await resume(deck({ metals: "'iron' 'lead' 'tin'" }).replace("state 'tin'", "state 'lead'")))
        .evaluations.new,
    ).toBe(12);
  });

  it('tries failed runs again', async () => {
    const directory = scratch();
    const text = deck({ face: "analysis_drivers 'model' failure_capture skip" });
    const fragile = (x: Float64Array) => (x[0] < 0.25 ? Promise.reject(new Error('diverged')) : model(x));
    const first = await solve(text, { directory, model: fragile, writeRestart: 'uqx.rst' });
    expect(first.evaluations.failed).toBe(3);
    expect(first.warnings.join()).toMatch(/3 of 12 runs failed[^]*diverged/);
    expect((await solve(text, { directory, model, readRestart: 'uqx.rst' })).evaluations).toMatchObject({
      new: 3,
      failed: 0,
    });
  });

  it('refuses a restart file that is not there', async () => {
    expect(await refusal(deck(), { model, readRestart: 'gone.rst' })).toMatch(
      /gone\.rst: there is no such file/,
    );
  });

  it('gives no statistics if every run is skipped', async () => {
    const text = deck({ face: "analysis_drivers 'model' failure_capture skip" });
    expect(await refusal(text, { model: () => Promise.reject(new Error('no licence')) })).toMatch(
      /all 12 evaluations failed[^]*no licence/,
    );
  });
});

// One fixture for each format version, written by the release that brought it in. They are never regenerated.
describe.each([1, 2])('a restart file of format version %d', (version) => {
  it.each(['direct', 'fork'])('answers every evaluation of its %s deck', async (kind) => {
    const fixtures = join(ROOT, `test/fixtures/restart-v${version}`);
    const directory = scratch({ 'driver.sh': read(ROOT, 'test/fixtures/restart-v2/driver.sh') });
    copyFileSync(join(fixtures, `${kind}.rst`), join(directory, 'uqx.rst'));
    const results = await solve(read(fixtures, `${kind}.in`), {
      directory,
      readRestart: 'uqx.rst',
      writeRestart: 'uqx.rst',
      tabular: 'table.dat',
    });
    expect(results).toMatchObject({ evaluations: { new: 0, duplicate: 3 }, warnings: [] });
    expect(read(directory, 'table.dat')).toBe(read(fixtures, `${kind}.dat`));
  });
});
