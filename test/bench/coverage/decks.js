// A generated problem as a deck for each method, written in any of several ways that must not matter.
import { solveFalling } from './convolution.js';
import { dice, FAMILIES, input } from './inputs.js';

/** `units`: others for the inputs and the response. `reversed`: the inputs' order. `unused`: one more input. */
export function formOf(seed) {
  const { chance } = dice(`form ${seed}`);
  return { units: chance(0.5), reversed: chance(0.5), unused: chance(0.3), negated: chance(0.5) };
}

function writer({ inputs, correlated, response }, { units, reversed, unused, negated }) {
  const given = [
    ...(reversed ? inputs.toReversed() : inputs),
    ...(unused ? [input('idle', 'normal', 0.2)] : []),
  ];
  const unitOf = (x) => (units ? [1e-6, 1e9, 1e3][(inputs.indexOf(x) + 1) % 3] : 1);
  const groups = Object.keys(FAMILIES)
    .map((family) => given.filter((x) => x.family === family))
    .filter(({ length }) => length > 0);
  const declarations = groups.map((group) => {
    const values = group.map((x) => ({ descriptors: `'${x.name}'`, ...x.keywords(unitOf(x)) }));
    const lists = Object.keys(values[0]).map((key) => `${key} ${values.map((own) => own[key]).join(' ')}`);
    return `${group[0].family}_uncertain ${group.length} ${lists.join(' ')}`;
  });
  const entry = (a, b) =>
    a === b
      ? 1
      : (correlated.find(({ inputs: pair }) => pair.includes(a) && pair.includes(b))?.correlation ?? 0);
  const matrix = groups.flat().flatMap((a) => groups.flat().map((b) => entry(a, b)));
  if (correlated.length > 0) declarations.push(`uncertain_correlation_matrix ${matrix.join(' ')}`);
  const factor = (units ? 1e-12 : 1) * (negated ? -1 : 1);
  return {
    variables: `variables\n  ${declarations.join('\n  ')}`,
    value: (x) => `(${x.name} / ${unitOf(x)})`,
    formula: (utilisation) => `formulas '${factor} * (${response.text(utilisation)})'`,
    levels: `response_levels ${factor * response.level} distribution ${factor * response.sign > 0 ? 'complementary' : 'cumulative'}`,
  };
}

const RESPONSE = 'responses response_functions 1';

export function plainDeck(method, problem, form) {
  const { variables, value, formula, levels } = writer(problem, form);
  const utilisation = problem.join(problem.modes.map((mode) => mode.text(value)));
  return `method ${method} ${levels}\n${variables}\ninterface ${formula(utilisation)}\n${RESPONSE}`;
}

/** The coarse solver is biased, and feels only a part of most inputs' variation, and none of some. */
export function twoSolverDeck(method, problem, form) {
  const { variables, value, formula, levels } = writer(problem, form);
  const roll = dice(`coarse ${problem.seed}`);
  const leading = problem.modes.map(({ terms }) => terms[0].inputs[0]);
  const shares = new Map(
    problem.inputs.map((x) => [x, roll.pick([1, 1, 0.85, 0.6, leading.includes(x) ? 0.7 : 0])]),
  );
  const felt = (x) => `(${x.at(0) * (1 - shares.get(x))} + ${shares.get(x)} * ${value(x)})`;
  const [exact, coarse] = [value, felt].map((own) =>
    problem.join(problem.modes.map((mode) => mode.text(own))),
  );
  return `method ${method} truth_model_pointer 'exact' approximate_model_pointers 'coarse' ${levels}
    model id_model 'exact' single interface_pointer 'exact'
    model id_model 'coarse' single interface_pointer 'coarse'
    ${variables}
    interface id_interface 'exact' ${formula(exact)}
    interface id_interface 'coarse' ${formula(`(${roll.between(0.7, 1.2)} * ${coarse})`)}
    ${RESPONSE}`;
}

/** How safe a design in the unit square is, from 0 to 1. */
const MERITS = {
  rising: { width: 1, f: ([d]) => d, text: 'd1' },
  optimum: { width: 1, f: ([d]) => 1 - Math.abs(d - 0.6) / 0.6, text: '(1 - abs(d1 - 0.6) / 0.6)' },
  plane: { width: 2, f: ([d, e]) => 0.7 * d + 0.3 * (1 - e), text: '(0.7 * d1 + 0.3 * (1 - d2))' },
};

/**
 * The design raises the capacity of every mode, or of the first alone, so that the others set a floor; or it
 * narrows the scatter of one term. The best design has the problem's own probability.
 */
export function designDeck(method, problem, form) {
  const { variables, value, formula, levels } = writer(problem, form);
  const { modes, combine, join } = problem;
  const roll = dice(`design ${problem.seed}`);
  const { width, f, text } = roll.pick(Object.values(MERITS));
  const effect = roll.pick(['capacity', 'capacity', 'first mode', 'scatter']);
  const moved = (m) => effect === 'capacity' || (effect === 'first mode' && m === 0);
  const narrowed = (m) => effect === 'scatter' && m === 0;
  const at = (weakness, stretch) =>
    combine(modes.map((mode, m) => mode.survival(moved(m) ? 1 - weakness : 1, narrowed(m) ? stretch : 1)));
  const worst = roll.logBetween(0.01, 0.2);
  const weakest = solveFalling((weakness) => -at(weakness, 1), -worst, 0, 0.95);
  const parts = modes.map((mode, m) => {
    const own = mode.text(value, narrowed(m) && `(2.5 - 1.5 * ${text})`);
    return moved(m) ? `(${own} + ${weakest} * (1 - ${text}))` : own;
  });
  const names = ["'d1'", "'d2'"].slice(0, width).join(' ');
  const design = `continuous_design ${width} descriptors ${names} lower_bounds ${width}*0 upper_bounds ${width}*1`;
  const known = new Map();
  return {
    deck: `method ${method} ${levels}\n${variables}\n  ${design}\ninterface ${formula(join(parts))}\n${RESPONSE}`,
    effect,
    truth(point) {
      const merit = f(point).toFixed(9);
      if (!known.has(merit)) known.set(merit, at(weakest * (1 - merit), 2.5 - 1.5 * merit));
      return known.get(merit);
    },
  };
}
