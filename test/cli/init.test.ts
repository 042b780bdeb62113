import { describe, expect, it } from 'vitest';
import { init } from '../../src/cli/init.js';
import { starters } from '../../src/cli/starters.js';
import { read, scratch, solve, uqx, uqxResults } from '../support/study.js';

describe('uqx init', () => {
  it.each(Object.keys(starters))(
    'writes a %s study that converges, and resumes to the same results with no new run',
    async (method) => {
      const directory = scratch();
      init(directory, { method, driver: 'shell' });
      const deck = read(directory, 'study.in');
      const results = await solve(deck, { directory, writeRestart: 'uqx.rst' });
      expect(results).toMatchObject({ method, evaluations: { failed: 0 } });
      expect(results.converged).not.toBe(false);
      const { responses, posterior, evaluations } = await solve(deck, { directory, readRestart: 'uqx.rst' });
      expect([responses, posterior, evaluations.new]).toEqual([results.responses, results.posterior, 0]);
    },
  );

  it.each(['shell', 'javascript'])('writes a %s driver that gives the margin', (driver) => {
    const folder = scratch();
    uqx(folder, 'init', '--method', 'list_parameter_study', '--driver', driver);
    expect(uqxResults(folder).responses[0].interval).toEqual([250 - 2500 / 9, 100]);
  });

  it('overwrites nothing', () => {
    const folder = scratch({ 'study.in': 'mine' });
    expect(uqx(folder, 'init')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("overwrite 'study.in'"),
    });
    expect(read(folder, 'study.in')).toBe('mine');
  });
});
