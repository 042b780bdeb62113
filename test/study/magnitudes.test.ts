import { describe, expect, it } from 'vitest';
import { MethodError } from '../../src/index.js';
import { solve } from '../support/study.js';

const deck = (method: string, ...formulas: string[]) => `
  method ${method} response_levels ${formulas.length}*0
  variables normal_uncertain 2 means 0 0 std_deviations 1 1 descriptors 'a' 'b'
  interface formulas ${formulas.map((formula) => `'${formula}'`).join(' ')}
  responses response_functions ${formulas.length} analytic_gradients`;
const FORM = 'local_reliability mpp_search no_approx';

describe('responses that cannot be squared', () => {
  it.each([
    [['3 - a', '1e200 * (3 - a)'], /^'response_fn_2' reaches 3e\+200/],
    [['1e-200 * (3 - a)'], /^the responses are below 1e-150/],
  ])('%j get one warning', async (formulas, message) => {
    const { warnings } = await solve(deck(FORM, ...formulas));
    expect(warnings.filter((warning) => message.test(warning))).toHaveLength(1);
  });

  it('get none within the limits', async () => {
    const { warnings, responses } = await solve(deck(FORM, '1e100 * (3 - a)', '1e-100 * (3 - a)'));
    expect(warnings).toEqual([]);
    expect(responses.map(({ levels }) => levels?.[0].reliability)).toEqual([
      expect.closeTo(3, 6),
      expect.closeTo(3, 6),
    ]);
  });

  it.each(['active_reliability seed 1', 'extended_chaos parameter_variation 0.1 seed 1'])(
    'end %s with a remedy',
    async (method) => {
      await expect(
        solve(deck(method, '1e200 * (3 - a + b^2)').replace('means 0 0', 'means 1 1')),
      ).rejects.toBeInstanceOf(MethodError);
    },
  );

  it('are not called constant when their squares underflow', async () => {
    const tiny = deck('extended_chaos parameter_variation 0.1 seed 1', '1e-200 * (3 - a + b^2)');
    await expect(solve(tiny.replace('means 0 0', 'means 1 1'))).rejects.toThrow(/Change its units/);
  });
});
