import { describe, expect, it } from 'vitest';
import { parseDeck } from '../../src/index.js';
import { refusal, scratch, solve, uqx } from '../support/study.js';

const BLOCKS = {
  method: 'method sampling samples 4 seed 1',
  variables: 'variables uniform_uncertain 2 lower_bounds 0 0 upper_bounds 1 1',
  interface: "interface analysis_drivers 'text_book' direct",
  responses: 'responses response_functions 1',
};
const deck = (changes: Record<string, string> = {}) => Object.values({ ...BLOCKS, ...changes }).join('\n');

describe('deck errors', () => {
  it('show the place, the line, a caret and a suggestion', async () => {
    expect(await refusal(deck({ method: 'method sampling\n  smaples 4' }))).toBe(
      [
        "study.in:2:3: error: unknown keyword 'smaples'",
        '    2 |   smaples 4',
        '      |   ^^^^^^^',
        "  Did you mean 'samples'?",
        '',
        '1 error in study.in.',
      ].join('\n'),
    );
  });

  it('come all at once, from every stage of checking', async () => {
    const message = await refusal(
      deck({
        method: 'method sampling samples 4.5',
        variables: 'variables uniform_uncertain 2 lower_bounds 0 3 upper_bounds 1 1',
        responses: "responses response_functions 1 descriptors 'f' 'g'",
      }),
    );
    expect(message.match(/^study\.in:\d/gm)).toEqual(['study.in:1', 'study.in:2', 'study.in:4']);
  });

  it.each<[string, Record<string, string>, RegExp]>([
    [
      'an optimiser',
      { method: 'method conmin_frcg max_iterations 5 speculative' },
      /'conmin_frcg'[^]*optimisers[^]*1 error/,
    ],
    [
      'a misspelt parent, once',
      { variables: 'variables uniform_uncertian 1 lower_bounds 0 upper_bounds 1' },
      /'uniform_uncertain'\?\n\n1 error/,
    ],
    ['a misspelt block, once', { responses: 'respones\n response_functions 1' }, /'responses'\?\n\n1 error/],
    [
      'a keyword of another block',
      { responses: 'responses response_functions 1 tabular_data' },
      /belongs in the environment block/,
    ],
    [
      'a keyword without its parent',
      { method: 'method sampling samples 4 lhs' },
      /belongs after 'sample_type'/,
    ],
    ['a retired keyword', { method: 'method sampling samples 4 all_variables' }, /older Dakota.*active all/],
    [
      'an ambiguous abbreviation',
      { responses: 'responses response_functions 1 no_' },
      /'no_gradients' or 'no_hessians'/,
    ],
    ['a repeated keyword', { method: 'method sampling samples 4 samples 5' }, /1:27.*given twice/],
    [
      'exclusive keywords',
      { responses: 'responses response_functions 1 no_gradients analytic_gradients' },
      /cannot go with 'no_gradients'/,
    ],
    [
      'a bound meant for another type',
      {
        variables:
          'variables normal_uncertain 1 means 0 std_deviations 1 exponential_uncertain 1 betas 1 lower_bounds 0',
      },
      /'lower_bounds' does not go with 'exponential_uncertain'/,
    ],
    ['a missing keyword', { variables: 'variables normal_uncertain 1 means 0' }, /needs 'std_deviations'/],
    [
      'a value out of range',
      { method: 'method sampling samples 4 probability_levels 0.5 95' },
      /1:50.*at most 1, not 95/,
    ],
    ['a thousands separator', { method: 'method sampling samples 1,000' }, /not a list/],
    ['a unit', { method: 'method sampling samples 4 response_levels 10mm' }, /'10mm' is not a number/],
    [
      'an open quote',
      { interface: "interface direct analysis_drivers 'text_book" },
      /3:35.*never closed[^]*1 error/,
    ],
    [
      'an unquoted file name',
      { interface: 'interface fork analysis_drivers run.sh' },
      /in quotes[^]*1 error/,
    ],
    ['a look-alike letter', { method: 'method sampling s\u0430mples 4' }, /U\+0430/],
    [
      'a huge repeat',
      { method: 'method sampling samples 4 response_levels 2000000000*1' },
      /2000000000 values/,
    ],
    ['a huge sequence', { method: 'method sampling samples 4 response_levels 0:1e-12:1' }, /a deck may hold/],
    ['an endless sequence', { method: 'method sampling samples 4 response_levels 1:-1:5' }, /never reaches/],
    ['a missing block', { interface: '' }, /no interface block/],
    [
      'a dangling pointer',
      { method: "method model_pointer 'trth' sampling samples 4", model: "model id_model 'truth'" },
      /1:8.*'trth'[^]*Did you mean 'truth'/,
    ],
    [
      'a repeated id',
      { a: "model id_model 'm'", b: "model id_model 'm'" },
      /two model blocks have the id 'm'/,
    ],
    [
      'a cycle',
      {
        method: "method id_method 'a' sampling samples 4",
        model: "model id_model 'm' nested sub_method_pointer 'a'",
      },
      /cycle: method 'a' -> model 'm' -> method 'a'/,
    ],
    [
      'unequal levels',
      {
        responses: 'responses response_functions 2',
        method: 'method sampling samples 4 response_levels 1 2 3',
      },
      /cannot be shared equally/,
    ],
    [
      'fields that do not add up',
      { responses: 'responses response_functions 1 field_responses 2 lengths 2 2' },
      /do not make 1 response/,
    ],
    [
      'a response in no list',
      {
        responses:
          'responses response_functions 3 mixed_gradients id_analytic_gradients 1 id_numerical_gradients 3',
      },
      /exactly one list/,
    ],
    [
      'too few values to recover with',
      { interface: `${BLOCKS.interface} failure_capture recover 1 2` },
      /2 values for 1 response/,
    ],
  ])('name %s', async (_, changes, pattern) => {
    expect(await refusal(deck(changes))).toMatch(pattern);
  });

  it('stop at fifty', async () => {
    expect(await refusal('? '.repeat(100_000))).toMatch(/\n50 errors/);
  });
});

describe('what has no effect', () => {
  it('gets a note', () => {
    expect(parseDeck(deck({ environment: 'environment graphics' })).diagnostics).toMatchObject([
      { severity: 'note', place: { line: 5 } },
    ]);
  });

  it('gets a note that names it, if the rest of the method leaves it idle', () => {
    const folder = scratch({
      'study.in': `method local_reliability
        max_iterations 5
        variables normal_uncertain 1 means 0 std_deviations 1 descriptors 'a'
        interface formulas 'a' responses response_functions 1 analytic_gradients`,
    });
    expect(uqx(folder, '--check', 'study.in').stderr).toBe(
      "study.in:2:9: note: 'max_iterations' has no effect: only 'mpp_search' iterates.\n",
    );
  });

  it.each([
    [
      'polynomial_chaos expansion_order 2 collocation_ratio 2 max_solver_iterations 9',
      ['max_solver_iterations'],
    ],
    ['polynomial_chaos expansion_order 2 collocation_ratio 2 omp max_solver_iterations 9', []],
    ['polynomial_chaos expansion_order 4 collocation_points 3 response_scaling', []],
    ['bayes_calibration queso chain_samples 100 proposal_covariance prior diagonal', ['diagonal']],
    ['bayes_calibration queso chain_samples 100 proposal_covariance values 1 diagonal', []],
  ])('in %s is %j', (method, idle) => {
    const folder = scratch({
      'study.in': `method ${method} variables normal_uncertain 1 means 0 std_deviations 1 descriptors 'a'
        interface formulas 'a' responses calibration_terms 1`,
    });
    const { status, stderr } = uqx(folder, '--check', 'study.in');
    expect([status, [...stderr.matchAll(/'(\w+)' has no effect/g)].map(([, name]) => name)]).toEqual([
      0,
      idle,
    ]);
  });

  it('gets a warning if it is a whole block', async () => {
    const { warnings } = await solve(`variables id_variables 'spare' continuous_state 1\n${deck()}`);
    expect(warnings).toEqual(['study.in:1:1: this variables block is not used']);
  });
});

describe('pointers that are left out', () => {
  it('lead to the last block', async () => {
    const { responses } = await solve(
      deck({
        responses:
          "responses id_responses 'a' response_functions 1 responses id_responses 'b' response_functions 3",
      }),
    );
    expect(responses).toHaveLength(3);
  });

  it("yield to the environment's choice of method", async () => {
    const methods = "method id_method 'a' sampling samples 3 method id_method 'b' sampling samples 5";
    expect((await solve(deck({ method: methods }))).evaluations.total).toBe(5);
    expect(
      (await solve(deck({ method: `environment top_method_pointer 'a' ${methods}` }))).evaluations.total,
    ).toBe(3);
  });
});
