import { expect, it } from 'vitest';
import { scratch, uqx, uqxResults } from '../support/study.js';

it('uqx init writes a Python driver that gives the margin', () => {
  const folder = scratch();
  uqx(folder, 'init', '--method', 'list_parameter_study', '--driver', 'python');
  expect(uqxResults(folder).responses[0].interval).toEqual([250 - 2500 / 9, 100]);
});
