import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { jsonResults } from '../../src/interfaces/files/json-results.js';
import { exactly } from '../../src/interfaces/files/numbers.js';
import { BadOutput } from '../../src/interfaces/files/output.js';
import { parametersText } from '../../src/interfaces/files/parameters.js';
import { pickFrom, regularPattern, textPattern } from '../../src/interfaces/files/patterns.js';
import { readParameters } from '../../src/interfaces/files/read-parameters.js';
import { standardResults } from '../../src/interfaces/files/results.js';
import { readNumber } from '../../src/read-number.js';
import { signatureOf } from './support.js';

const finite = fc.double({ noNaN: true, noDefaultInfinity: true }).map((x) => x + 0);

describe('numbers', () => {
  test.each([
    ['0.15D+03', 150],
    ['1.5q2', 150],
    ['+.5', 0.5],
    ['5.', 5],
    ['0.1234-105', 0.1234e-105],
    ['−1.5e−2', -0.015],
    ['-nan(ind)', NaN],
    ['NaN', NaN],
    ['-1.#IND00', NaN],
    ['-Infinity', -Infinity],
    ['+Inf', Infinity],
    ['1.#INF', Infinity],
    ...['', '1,5', '0x10', '1.2.3', '1e', '****', 'info', '1-2'].map((text) => [text, undefined]),
  ] as [string, number | undefined][])('%s reads as %s', (text, value) =>
    expect(readNumber(text)).toBe(value),
  );

  test('are written so that they read back exactly', () => {
    fc.assert(
      fc.property(finite, (x) => Number(exactly(x)) === x),
      { seed: 1, numRuns: 2000 },
    );
    expect([exactly(2.5), exactly(0.1 + 0.2)]).toEqual(['2.500000000000000e+00', '3.0000000000000004e-01']);
  });
});

describe('parameters files', () => {
  const signature = signatureOf({
    variables: [
      'span',
      { descriptor: 'bolts', domain: 'integer' },
      { descriptor: 'grade', domain: 'string', labels: ['S235', 'cast iron'] },
    ],
    metadata: ['cost'],
  });
  const components = [{ driver: 'solve', component: 'fine.msh' }];
  const batchOf = (span: number) => ({
    ids: [7, 8],
    points: Float64Array.of(span, 4, 1, 3, 5, 0),
    activeSet: [3],
    derivativeVariables: [0],
  });
  const task = { batch: batchOf(2), rows: [0] };

  test('standard', () => {
    const lines = parametersText('standard', signature, components, task).split('\n');
    expect(lines.map((line) => line.trim()).join('|')).toBe(
      '3 variables|2.000000000000000e+00 span|4 bolts|cast iron grade|1 functions|3 ASV_1:f|1 derivative_variables|' +
        '1 DVV_1:span|1 analysis_components|fine.msh AC_1:solve|7 eval_id|1 metadata|cost MD_1|',
    );
    expect(lines[1].indexOf(' span')).toBe(43);
  });

  test('aprepro', () => {
    expect(parametersText('aprepro', signature, components, task).replace(/\s+/g, ' ')).toBe(
      ' { DAKOTA_VARS = 3 } { span = 2.000000000000000e+00 } { bolts = 4 } { grade = "cast iron" } { DAKOTA_FNS = 1 }' +
        ' { ASV_1:f = 3 } { DAKOTA_DER_VARS = 1 } { DVV_1:span = 1 } { DAKOTA_AN_COMPS = 1 } { AC_1:solve = "fine.msh" }' +
        ' { DAKOTA_EVAL_ID = 7 } { DAKOTA_METADATA = 1 } { MD_1 = "cost" } ',
    );
  });

  test('JSON, in a batch', () => {
    const text = parametersText('json', signature, components, { ...task, rows: [0, 1], batchNumber: 2 });
    expect(text).toContain('"value":2.0},{"label":"bolts","value":4}');
    expect(JSON.parse(text)[1]).toEqual({
      variables: [
        { label: 'span', value: 3 },
        { label: 'bolts', value: 5 },
        { label: 'grade', value: 'S235' },
      ],
      responses: [{ label: 'f', active_set: 3 }],
      derivative_variables: [1],
      analysis_components: components,
      eval_id: '2:8',
      metadata: ['cost'],
    });
  });

  test.each(['standard', 'aprepro', 'json'] as const)('%s reads back, but not as a batch', (format) => {
    const readsBack = (span: number) => {
      const values = readParameters(
        parametersText(format, signature, components, { batch: batchOf(span), rows: [0] }),
      );
      expect(Object.fromEntries(values)).toMatchObject({ span, bolts: 4, grade: 'cast iron' });
    };
    fc.assert(fc.property(finite, readsBack), { seed: 1 });
    const batch = parametersText(format, signature, [], { ...task, rows: [0, 1], batchNumber: 1 });
    expect(() => readParameters(batch)).toThrow(/batch/);
  });
});

describe('results files', () => {
  const warnings: string[] = [];
  function read(
    text: string,
    { activeSet = [1, 1], labeled = false, metadata = [] as string[], json = false } = {},
  ) {
    const signature = signatureOf({ responses: ['f', 'u[1]'], metadata });
    const format: any = json
      ? jsonResults(signature)
      : standardResults(signature, labeled, (warning) => warnings.push(warning));
    const answer = format.read(format.split(text, false)[0], { activeSet, derivativeVariables: [0, 1] });
    return Object.values(answer).flatMap((part: any) => (part ? [[...part]] : []));
  }

  test('hold only what the active set asks for', () => {
    expect(read('1 f\n[2 3]\n[[4 5\n5 6]]\n9 cost', { activeSet: [5, 2], metadata: ['cost'] })).toEqual([
      [1, 0],
      [0, 0, 2, 3],
      [4, 5, 5, 6, 0, 0, 0, 0],
      [9],
    ]);
  });

  test('may hold everything, whatever was asked', () => {
    expect(read('1 2 [3 4] [5 6]', { activeSet: [0, 3] }).map((part) => part.slice(-2))).toEqual([
      [1, 2],
      [5, 6],
    ]);
  });

  test('go by their labels only if labeled, and otherwise warn of a swap', () => {
    expect(read('2 u[1]\n1 f', { labeled: true })).toEqual([[1, 2]]);
    expect(read('2 u[1]\n1 f')).toEqual([[2, 1]]);
    expect(warnings[0]).toMatch(/labelled 'u\[1\]' .* taken as 'f'/);
  });

  test.each([
    ['FAILED to mesh', {}, /reports a failure: 'FAILED to mesh'/],
    [' \n', {}, /is empty/],
    ['1', {}, /has 1 value, but 2 were asked for/],
    ['1 ******* 2', {}, /'\*{7}' where a number should be \(Fortran/],
    ['1 2,5 3', {}, /decimal point/],
    ['f 1 g 2', {}, /'f' where a number/],
    ['1 2 [3 4', { activeSet: [3, 1] }, /ends before a closing \]/],
    ['1 2 [3]', { activeSet: [3, 1] }, /gradient of 1 number/],
    ['1 2', { activeSet: [3, 1] }, /0 gradients, but 1 was/],
    ['1 f 2', { labeled: true }, /no label after 2/],
    ['1 f 2 f', { labeled: true }, /two values for 'f'/],
    ['1 f', { labeled: true }, /no value for 'u\[1\]'/],
    ['{"fail": "true"}', { json: true }, /reports a failure/],
    ['{"functions": {"f": 1}}', { json: true }, /no "u\[1\]" under "functions"/],
    ['{"functions": {"f": true}}', { json: true }, /true for "f"/],
    ['{"functions": ', { json: true }, /not valid JSON/],
  ])('%j is a failure', (text, options, message) => expect(() => read(text, options)).toThrow(message));

  test('in JSON may hold what Python writes', () => {
    const text = `{"functions": {"u[1]": -Infinity, "f": NaN}, "gradients": {"f": [1, null]},
      "hessians": {"f": [[1, 2], [2, "inf"]]}, "metadata": {"NaN cost": 3}}`;
    expect(read(text, { json: true, activeSet: [7, 1], metadata: ['NaN cost'] })).toEqual([
      [NaN, -Infinity],
      [1, NaN, 0, 0],
      [1, 2, 2, Infinity, 0, 0, 0, 0],
      [3],
    ]);
  });

  test('any text is read or is a failure in words', () => {
    const word = fc.constantFrom('1', '2.5', 'f', '[', ']', '[[', ']]', ' ', '\n', 'nan', '-', '#');
    const reads = (words: string[], bits: number) => {
      try {
        return read(words.join(''), { activeSet: [bits, 1] })[0].length === 2;
      } catch (error) {
        return error instanceof BadOutput;
      }
    };
    fc.assert(fc.property(fc.array(word), fc.nat(7), reads), { seed: 1, numRuns: 1000 });
  });
});

describe('output patterns', () => {
  const lengthOf = (name: string) => (name === 'field' ? 3 : 1);
  const pick = (pattern: string, output: string, occurrence: 'first' | 'last' = 'last') =>
    pickFrom(textPattern(pattern, lengthOf, 'f'), output, occurrence, lengthOf);

  test.each([
    ['lift = {f}', 'lift=1\nlift   =   2.5D0 N\nuplift = 9', [2.5]],
    ['lift', 'lift2 7\nlift: -3.\n', [-3]],
    ['x1 {f}', 'x1 4\nx12 5', [4]],
    ['max (abs) [Pa]: {f}', 'max (abs) [Pa]:\n  1e5', [1e5]],
    ['node 7 {} {f} {g}', 'node 7 top 1.0E+00-2.0E+00', [1, -2]],
    ['{f} Hz', 'mode2 Hz, -12.5 Hz', [-12.5]],
    ['Step 2 ... peak {f}', 'Step 1\npeak 1\nStep 2\nx\npeak 2\nStep 3\npeak 3', [2]],
    ['t = {field}', 't = 1 t = 2 t = 3 t = 4', [2, 3, 4]],
    ['profile {field...}', 'profile\n 1.5, 2.5\n 3.5 4.5', [1.5, 2.5, 3.5]],
    ['error {f}', 'error 1\nerror NaN\nerror information', [NaN]],
    ['\\{ "y": {f} \\}', '{"y": 3}', [3]],
  ])('%s', (pattern, output, values) => expect(pick(pattern, output)).toEqual(values));

  test('the first match, on request', () => expect(pick('r {f}', 'r 1 r 2', 'first')).toEqual([1]));

  test.each([
    ['r {f}', 'r 1 r *****', /'\*{5}' for 'f'/],
    ['r {f}', 's 1', /nothing that matches 'r \{f\}'/],
    ['{f} {g}', '12', /nothing that matches/],
    ['t {field}', 't 1 t 2', /2 matches .* needs 3/],
  ])('%s fails on %s', (pattern, output, message) => expect(() => pick(pattern, output)).toThrow(message));

  test('regular expressions', () => {
    const find = (pattern: string) =>
      pickFrom(regularPattern(pattern, 'f'), 'a 1\nb 2 3\n', 'last', lengthOf);
    expect([find('^a (\\S+)$'), find('b (?<f>\\d) (?P<g>\\d)')]).toEqual([[1], [2, 3]]);
  });
});
