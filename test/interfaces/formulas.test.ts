import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { TEST_FUNCTIONS } from '../../src/interfaces/direct/test-functions.js';
import { OPERATIONS } from '../../src/interfaces/formulas/operations.js';
import { parseExpression } from '../../src/interfaces/formulas/parse.js';
import { InputError } from '../../src/errors.js';
import { outcomeOf, simulatorOf, type Scene } from './support.js';

/** Compares exact derivatives with central differences of the values and of the gradients. */
async function expectDerivatives(block: string, scene: Scene, point: number[]) {
  const { run } = await simulatorOf(block, scene);
  const by = point.map((_, j) => j).reverse();
  const step = (j: number) => 1e-5 * Math.abs(point[j]);
  const moved = by.flatMap((j) => [1, -1].map((sign) => point.with(j, point[j] + sign * step(j))));
  const { values, gradients, hessians } = await run([point, ...moved], { bits: 7, by });
  const d = by.length;
  const check = (exact: number, rows: number[][], index: number, k: number) => {
    const [up, down] = [rows[1 + 2 * k][index], rows[2 + 2 * k][index]];
    const roundOff = (1e-14 * (Math.abs(up) + 1)) / step(by[k]);
    expect(Math.abs(exact - (up - down) / (2 * step(by[k])))).toBeLessThan(
      1e-6 * Math.abs(exact) + roundOff + 1e-9,
    );
  };
  values[0].forEach((_, i) => by.forEach((_, k) => check(gradients[0][i * d + k], values, i, k)));
  gradients[0].forEach((_, ij) => by.forEach((_, k) => check(hessians[0][ij * d + k], gradients, ij, k)));
}

describe('formulas', () => {
  test.each([
    ['-a^2', -9],
    ['2^-b', 0.25],
    ['2**a**b', 512],
    ['a - b - 1', 0],
    ['12 / a / b', 2],
    ['1.5d1 + .5', 15.5],
    ['-7 % a + 7 // b', 5],
    ['a > b ? 10 : 20', 10],
    ['10 if not a == 3 else 20', 20],
    ['1 < b < a', 1],
    ['5 > a > 4', 0],
    ['a > 1 && b > 5 || 1', 1],
    ['max(1, a, b) + math.log(8, 2)', 6],
    ['round(2.5) + round(1.26, 1)', 3.3],
    ['cos(pi) * ln(e)', -1],
  ])('%s is %d at (3, 2)', async (formula, value) => {
    expect((await outcomeOf(`formulas '${formula}'`, {}, [3, 2]))[0]).toBeCloseTo(value, 12);
  });

  test('names define responses, metadata and steps between', async () => {
    const scene = { responses: ['f', 'g', 'h'], metadata: ['cost'] };
    const { run } = await simulatorOf("formulas 's = a + b' 'g = s^2' 's' 'cost = 7' 'g - s'", scene);
    expect(await run([[1, 2]])).toMatchObject({ values: [[3, 9, 6]], metadata: [[7]] });
  });

  test('strings can be compared, and odd descriptors quoted', async () => {
    const variables = [
      { descriptor: 'metal', domain: 'string', labels: ['iron', 'tin'] } as const,
      'flow-rate',
    ];
    expect(
      await outcomeOf(`formulas '(metal == "tin" ? 2 : 3) * \`flow-rate\`'`, { variables }, [1, 5]),
    ).toEqual([10]);
    await expect(simulatorOf(`formulas 'metal == "tun"'`, { variables })).rejects.toThrow(
      /"tun" is not one of/,
    );
    await expect(simulatorOf("formulas 'metal + 1'", { variables })).rejects.toThrow(/only be compared/);
    await expect(simulatorOf("formulas 'flow-rate'", { variables })).rejects.toThrow(/between backquotes/);
  });

  test.each([
    ["'a +'", /expected a number.* at the end/],
    ["'a b'", /expected an operator but found 'b'/],
    ["'c'", /'c' is not defined; the names are 'a' and 'b'/],
    ["'process.exit(1)'", /no function called 'process.exit'/],
    ["'constructor(1)'", /no function called/],
    ["'sin(a, b)'", /takes 1 argument, not 2/],
    ["'a' 'b'", /2 formulas without a name/],
    ["'a = 1'", /already defined/],
    [`'${'('.repeat(5000)}a'`, /nested more than/],
  ])('refusal %#', async (formulas, message) => {
    await expect(simulatorOf(`formulas ${formulas}`)).rejects.toThrow(message);
  });

  test('any text parses or is refused in words', () => {
    const word = fc.constantFrom(...'a 1 . ( ) , - ^ ? : if else not max ` " < = e'.split(' '), ' ');
    const parses = (words: string[]) => {
      try {
        return parseExpression(words.join('')).kind !== undefined;
      } catch (error) {
        return error instanceof InputError;
      }
    };
    fc.assert(fc.property(fc.array(word), parses), { seed: 1, numRuns: 2000 });
  });

  test('every operation has the right derivatives', async () => {
    const formulas = [...OPERATIONS].map(([name, { partials }]) => {
      const operands = [name === 'acosh' ? '(1 + a * b)' : '(a * b)', '(b^2)', '(a^3)'].slice(
        0,
        partials.length,
      );
      return /^\W|^(and|or)$/.test(name) ? operands.join(` ${name} `) : `${name}(${operands})`;
    });
    await expectDerivatives(`formulas '${formulas.join("' '")}'`, { responses: formulas }, [0.43, 0.71]);
  });

  test('a branch that is not taken does not spoil a derivative', async () => {
    const { run } = await simulatorOf("formulas 'a > 0 ? sqrt(a) : a^2 * b'");
    expect(await run([[-2, 3]], { bits: 7, by: [0, 1] })).toMatchObject({
      gradients: [[-12, 4]],
      hessians: [[6, -4, -4, 0]],
    });
  });
});

describe('built-in functions', () => {
  const beam = { w: 2, t: 4, R: 40000, E: 2.9e7, X: 500, Y: 1000 };
  const deflection = (4e6 / (2.9e7 * 8)) * Math.hypot(62.5, 125);
  const bump = (x: number) => Math.exp(-((x - 1) ** 2)) + Math.exp(-0.8 * (x + 1) ** 2);
  const rough = (x: number) => bump(x) - 0.05 * Math.sin(8 * (x + 0.1));
  const cases: [string, Record<string, number>, number[]][] = [
    ['text_book', { p: 3, q: 2, r: -1 }, [33, 8, 2.5]],
    ['text_book', { p: 3 }, [16, 9]],
    ['rosenbrock', { x2: 1, x1: -1.2 }, [24.2]],
    ['rosenbrock', { p: -1.2, q: 1 }, [-4.4, 2.2]],
    ['generalized_rosenbrock', { p: 1, q: 2, r: 3 }, [201]],
    ['generalized_rosenbrock', { p: 1, q: 2, r: 3 }, [10, 0, -10, -1]],
    ['log_ratio', { p: 3, q: 2 }, [1.5]],
    ['cantilever', beam, [8, 37500 / 40000 - 1, deflection / 2.2535 - 1]],
    ['mod_cantilever', beam, [-2500, deflection - 2.2535]],
    ['mod_cantilever', { R: 1, E: 4e6, X: 3, Y: 4 }, [6.25, 267.8, 0.128 - 2.2535]],
    ['short_column', { P: 500, M: 2000, Y: 5, b: 5, h: 20 }, [100, -0.8]],
    ['sobol_ishigami', { x1: 0.75, x2: 0.75, x3: 1 }, [8 + 0.1 * Math.PI ** 4]],
    ['smooth_herbie', { p: 0.3, q: -0.6 }, [-bump(0.3) * bump(-0.6)]],
    ['herbie', { p: 0.3, q: -0.6 }, [-rough(0.3) * rough(-0.6)]],
    ['gerstner', { x: 1, y: 1 }, [20 / Math.E]],
    ["gerstner' analysis_components 'aniso2", { x: 2, y: 1 }, [11 * Math.E ** 2 + 10 * Math.E]],
  ];

  test.each(cases)('%s at %o', async (name, point, expected) => {
    const scene = { variables: Object.keys(point), responses: expected.map((_, i) => `f${i}`) };
    const block = `direct analysis_drivers '${name}'`;
    const values = await outcomeOf(block, scene, Object.values(point));
    expected.forEach((value, i) => expect(values[i]).toBeCloseTo(value, 9));
    await expectDerivatives(block, scene, Object.values(point));
  });

  test('the cases above cover them all', () => {
    expect([...TEST_FUNCTIONS.keys()].filter((name) => !cases.some(([known]) => known === name))).toEqual([]);
  });

  test('twelve thousand variables overflow no stack', async () => {
    const variables = Array.from({ length: 12_000 }, (_, i) => `v${i}`);
    const { run } = await simulatorOf("direct analysis_drivers 'text_book'", { variables });
    const found = await run([variables.map(() => 3)], { bits: 3, by: [0, 11_999] });
    expect(found).toMatchObject({ values: [[192_000]], gradients: [[32, 32]] });
  });

  test('x1 and x2 are the first continuous variables', async () => {
    const variables = [{ descriptor: 'n', domain: 'integer' } as const, 'p', 'q'];
    const scene = { variables, responses: ['f', 'g'] };
    expect(await outcomeOf("direct analysis_drivers 'text_book'", scene, [2, 3, 4])).toEqual([98, 7]);
  });

  test('several are summed', async () => {
    expect(await outcomeOf("direct analysis_drivers 'text_book' 'log_ratio'", {}, [3, 2])).toEqual([18.5]);
  });

  test.each([
    ["'textbook'", {}, /not a built-in function \(text_book/],
    ["'short_column'", {}, /reads the variables 'b', 'h'/],
    ["'rosenbrock'", { responses: ['f', 'g', 'h'] }, /gives 1 or 2 responses, but the responses block has 3/],
    ["'gerstner' analysis_components 'iso9'", {}, /must be one of 'iso1'/],
    ["'text_book' input_filter 'cat'", {}, /'input_filter' cannot be used/],
  ])('%s is refused', async (rest, scene, message) => {
    await expect(simulatorOf(`direct analysis_drivers ${rest}`, scene)).rejects.toThrow(message);
  });
});
