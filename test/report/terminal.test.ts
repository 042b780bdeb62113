import { describe, expect, it } from 'vitest';
import { toJson } from '../../src/index.js';
import { formatCell } from '../../src/report/format.js';
import { toHtml } from '../../src/report/html/page.js';
import { outline } from '../../src/report/outline.js';
import { toText } from '../../src/report/terminal.js';
import { solve } from '../support/study.js';

const sumOf = (count: number, options = '', names = '') => `
  method sampling samples 64 seed 1 response_levels 0 1 ${options}
  variables normal_uncertain ${count} means ${count}*0 std_deviations ${count}*1 ${names}
  interface direct analysis_drivers 'model'
  responses response_functions 1`;
const model = (x: Float64Array) => x.reduce((total, value, i) => total + value / (i + 1), 0);

it('a field is drawn along its length, and a scalar beside it keeps its own plots', async () => {
  const results = await solve(
    `method sampling samples 50 seed 1 variables normal_uncertain 1 means 0 std_deviations 1
     interface direct analysis_drivers 'model'
     responses response_functions 2 scalar_responses 1 field_responses 1 lengths 30 descriptors 'peak' 'wave'`,
    { model: ([a]: Float64Array) => Array.from({ length: 31 }, (_, i) => i + a) },
  );
  const titles = outline(results).flatMap((block) =>
    block.kind === 'plot' && !block.small ? block.title : [],
  );
  expect(titles).toEqual(['wave, along its length', 'Density of peak', 'Distribution of peak']);
});

describe('printed results', () => {
  it.each([60, 80, 120])('fit a terminal of %d columns, with a histogram and bars', async (columns) => {
    const text = toText(await solve(sumOf(3, 'variance_based_decomp'), { model }), {
      columns,
      colour: false,
    });
    expect(Math.max(...text.split('\n').map((line) => line.length))).toBeLessThanOrEqual(columns);
    expect(text).toMatch(/^response_fn_1: \S+ [ ▁-█]{8,} \S+$/m);
    expect(text).not.toContain('\x1b');
    if (columns > 60) expect(text).toMatch(/nuv_1 .*██/);
  });

  it('stay short with 1000 variables', async () => {
    const text = toText(await solve(sumOf(1000), { model }), { columns: 80, colour: false });
    expect(text.split('\n').length).toBeLessThan(100);
    expect(text).toContain('nuv_1 ');
  });

  it('say when the method did not converge', async () => {
    const results = { ...(await solve(sumOf(1), { model })), converged: false };
    expect(toText(results, { colour: false })).toContain('NOT CONVERGED');
    expect(toHtml(results, { name: 'study.in', text: '' })).toContain('Not converged');
  });

  it.each<[any, string]>([
    [1234567, '1234567'],
    [0.1 + 0.2, '0.3'],
    [2.8665e-7, '2.8665e-7'],
    [NaN, '-'],
    [[1000.1234, 1000.1267], '[1000.1234, 1000.1267]'],
    [[0.012345, 0.98765], '[0.0123, 0.988]'],
  ])('show %j as %s', (cell, text) => {
    expect(formatCell(cell)).toBe(text);
  });
});

describe("users' text", () => {
  const name = '</text></pre><script>alert("[1,2]")</script>\x1b[2J';
  const deck = sumOf(2, 'variance_based_decomp', `descriptors '${name}' '__proto__'`);

  it('stays text on a page, in a terminal and in JSON', async () => {
    const results = await solve(deck, { model });
    expect(toHtml(results, { name, text: deck })).not.toMatch(/<script/i);
    expect(toText(results, { columns: 200, colour: false })).not.toContain('\x1b');
    expect(Object.keys(JSON.parse(toJson(results)).responses[0].sobol.main)).toEqual([name, '__proto__']);
  });
});
