// Dakota's test problems, as formulas, so that their derivatives are exact by construction.

interface Problem {
  /** The number of variables. */
  readonly n: number;
  readonly component?: string;
}

export interface TestFunction {
  /** The descriptors that it reads. Left out, it calls the variables x1, x2, ... in order. */
  readonly descriptors?: readonly string[];
  /** Values for the descriptors that a deck may leave out. */
  readonly defaults?: Readonly<Record<string, number>>;
  readonly fewestVariables?: number;
  readonly components?: readonly string[];
  /** Each set of responses that it can give. */
  readonly forms: (problem: Problem) => readonly (readonly string[])[];
}

function each(count: number, term: (x: string, next: string, i: number) => string): string[] {
  return Array.from({ length: count }, (_, i) => term(`x${i + 1}`, `x${i + 2}`, i));
}

function textBook(n: number): string[] {
  const x2 = n > 1 ? 'x2' : '0';
  return [each(n, (x) => `(${x} - 1)^4`).join(' + '), `x1^2 - ${x2} / 2`, `${x2}^2 - x1 / 2`];
}

function rosenbrock(n: number): string[][] {
  const residuals = each(n - 1, (x, next) => `10 * (${next} - ${x}^2); 1 - ${x}`);
  const sum = each(n - 1, (x, next) => `100 * (${next} - ${x}^2)^2 + (1 - ${x})^2`).join(' + ');
  return [[sum], residuals.flatMap((pair) => pair.split('; '))];
}

function cantilever(stressMargin: string, deflectionMargin: string): TestFunction {
  const stress = '(600 * Y / (w * t^2) + 600 * X / (w^2 * t))';
  const deflection = '(4e6 / (E * w * t) * sqrt((Y / t^2)^2 + (X / w^2)^2))';
  const margins = [`${stress} ${stressMargin}`, `${deflection} ${deflectionMargin}`];
  return {
    descriptors: ['w', 't', 'R', 'E', 'X', 'Y'],
    defaults: { w: 2.5, t: 2.5 },
    forms: () => [margins, ['w * t', ...margins]],
  };
}

function herbie(ripple: (x: string) => string): TestFunction {
  const factor = (x: string): string => `(exp(-(${x} - 1)^2) + exp(-0.8 * (${x} + 1)^2)${ripple(x)})`;
  return { forms: ({ n }) => [[`-${each(n, factor).join(' * ')}`]] };
}

const COLUMN_LIMIT = '1 - 4 * M / (b * h^2 * Y) - (P / (b * h * Y))^2';

const GERSTNER: Readonly<Record<string, string>> = {
  iso1: '10 * exp(-x1^2) + 10 * exp(-x2^2)',
  iso2: 'exp(x1) + exp(x2) + exp(x1 * x2)',
  iso3: 'exp(-10 * x1^2 - 10 * x2^2)',
  aniso1: 'exp(-x1^2) + 10 * exp(-x2^2)',
  aniso2: 'exp(x1) + 10 * exp(x2) + 10 * exp(x1 * x2)',
  aniso3: 'exp(-10 * x1^2 - 5 * x2^2)',
};

const ISHIGAMI = '(1 + 0.1 * (tau * x3 - pi)^4) * sin(tau * x1 - pi) + 7 * sin(tau * x2 - pi)^2';

export const TEST_FUNCTIONS: ReadonlyMap<string, TestFunction> = new Map(
  Object.entries<TestFunction>({
    text_book: { forms: ({ n }) => [1, 2, 3].map((m) => textBook(n).slice(0, m)) },
    rosenbrock: { descriptors: ['x1', 'x2'], forms: () => rosenbrock(2) },
    generalized_rosenbrock: { fewestVariables: 2, forms: ({ n }) => rosenbrock(n) },
    log_ratio: { fewestVariables: 2, forms: () => [['x1 / x2']] },
    cantilever: cantilever('/ R - 1', '/ 2.2535 - 1'),
    mod_cantilever: cantilever('- R', '- 2.2535'),
    short_column: {
      descriptors: ['b', 'h', 'P', 'M', 'Y'],
      forms: () => [[COLUMN_LIMIT], ['b * h', COLUMN_LIMIT]],
    },
    sobol_ishigami: { descriptors: ['x1', 'x2', 'x3'], forms: () => [[ISHIGAMI]] },
    smooth_herbie: herbie(() => ''),
    herbie: herbie((x) => ` - 0.05 * sin(8 * (${x} + 0.1))`),
    gerstner: {
      fewestVariables: 2,
      components: Object.keys(GERSTNER),
      forms: ({ component = 'iso1' }) => [[GERSTNER[component]]],
    },
  }),
);
