import { describe, expect, it } from 'vitest';
import { init } from '../../src/cli/init.js';
import { starters } from '../../src/cli/starters.js';
import { readDeck } from '../../src/deck/deck.js';
import { Study } from '../../src/study/study.js';
import { read, scratch, uqx, uqxResults } from '../support/study.js';

describe('uqx init', () => {
  it.each(Object.keys(starters))('writes a %s deck that passes every check', async (method) => {
    const directory = scratch();
    init(directory, { method, driver: 'shell' });
    const study = await Study.load(readDeck({ name: 'study.in', text: read(directory, 'study.in') }), {
      directory,
    });
    await study.close();
    expect([study.top.options.algorithm.kind, study.deck.complaints.diagnostics]).toEqual([method, []]);
  });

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
