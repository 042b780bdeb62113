// Values that are easily read or written as something else.
import { describe, expect, test } from 'vitest';
import { readDeck } from '../../src/deck/deck.js';
import { pickFrom, textPattern } from '../../src/interfaces/files/patterns.js';
import { readParameters } from '../../src/interfaces/files/read-parameters.js';
import { printField } from '../../src/interfaces/templates/printf.js';
import { TableFile } from '../../src/storage/table-reader.js';

describe('a pattern', () => {
  const one = () => 1;
  const pick = (pattern: string, output: string) =>
    pickFrom(textPattern(pattern, one), output, 'last', one)[0];

  test.each([
    ['mode 1 ... f = {y}', 'mode 1\nf = 3\nmode 10\nf = 4\nmode 1.5\nf = 5', 3],
    ['row {} {} {y}', 'row -1.0E+00-2.0E+00-3.0E+00', -3],
    ['on {} {y}', 'on 2020-01-02 7', 7],
    ['end;{};{y}', 'end;a b;8;9', 8],
    ['pair {y},', 'pair 12,7', 12],
    ['pair {y}', 'pair 1.5,2.5', 1.5],
    ['mass = {y} kg', 'mass = 2 kg\nmass = 5 lb\nmass summary', 2],
    ['Step ... max {y}', 'Step 1\nmax 4\nStep count: 1', 4],
  ])('%s in %j is %d', (pattern, output, value) => expect(pick(pattern, output)).toBe(value));

  test.each([
    ['T = {y}', 'T = 20,75 C', /20,75/],
    ['T = {y}', 'T = 1.020,75', /1\.020,75/],
    ['T = {y}', 'T = 12,345,678', /12,345,678/],
    ['T = {y}', 'T = 20\nT = diverged', /last occurrence/],
    ['T = {y}', 'T = 20\nT =\n', /last occurrence/],
    ['Step ... max {y}', 'Step 1\nmax 4\nStep 2\nSegmentation fault', /last occurrence/],
  ])('%s in %j is refused', (pattern, output, message) =>
    expect(() => pick(pattern, output)).toThrow(message),
  );
});

describe('a template field', () => {
  test('is refused if it overflows or vanishes', () => {
    expect(() => printField('%6.2f', -100, false)).toThrow(/overflows/);
    expect(() => printField('%d', 0.4, false)).toThrow(/written as 0/);
  });

  test('may have a width that marks no column, and round off a computed zero', () => {
    expect([printField('%1.2f', 100, false), printField('%5.2f', Math.sin(Math.PI), true)]).toEqual([
      '100.00',
      ' 0.00',
    ]);
  });

  test('keeps the zeros of a string', () => {
    expect([...readParameters('2 variables\n0042 part\n0 count').values()]).toEqual(['0042', 0]);
  });
});

describe('a table', () => {
  const columns = [{ descriptor: 'a' }, { descriptor: 'b' }];
  const open = (text: string, warnings: string[] = []) =>
    new TableFile('t', text, undefined, (w) => warnings.push(w));

  test.each([
    'B [mm],A (kN)\n2,1\n4,3',
    'a,b,note\n1,2,\n3,4,bent',
    'Test #,a,b\n7,1,2\n8,3,4',
    'name,a,b\n#1,1,2\n#2,3,4',
    'a,b\n1,2\n#9,9\n3,4 # checked, twice',
    'a,b,note\n1,2,x; y\n3,4,x; z',
  ])('%j is read by its header', (text) => expect([...open(text).table(columns)]).toEqual([1, 2, 3, 4]));

  test('says when it goes by position against its header', () => {
    const warnings: string[] = [];
    open('a,c\n1,2', warnings).table(columns);
    expect(warnings).toEqual([expect.stringMatching(/'c' is taken for 'b'/)]);
  });

  test('remarks on a row of totals', () => {
    const warnings: string[] = [];
    open('lot,a,b\nx,1,2\nTotal,1,2', warnings).table(columns);
    expect(warnings).toEqual([expect.stringMatching(/^t:3: this row is read as data/)]);
  });

  test('gives variances for standard deviations', () => {
    const wanted = [columns[0], { descriptor: 'a_variance', roots: ['a_sd'] }];
    expect(open('lot,a_sd,a\n5,3,1').lines(wanted, true)[0].values).toEqual([1, 9]);
  });
});

test.each([
  ['1200,5', 1],
  ['1200, 5', 0],
  ['1,2,3', 0],
  ['1.5,2.5', 0],
])('response_levels %s draws %d remarks', (levels, count) => {
  const text = `method sampling samples 5 response_levels ${levels}
    variables normal_uncertain 1 means 0 std_deviations 1 descriptors 'a'
    interface formulas 'a' responses response_functions 1`;
  expect(readDeck({ name: 'study.in', text }).complaints.diagnostics).toHaveLength(count);
});
