// Limit states with known answers, composed from a seed. A failure mode is a function of a sum of independent
// terms, scaled to a utilisation that fails above 1. Modes have inputs of their own, so they are independent.
import { deviationOf, sumOf } from './convolution.js';
import { dice, FAMILIES, input, POSITIVE } from './inputs.js';

/** How an input enters a sum, given a value `c` of it. */
const SHAPES = {
  line: { f: (x) => x, text: (x) => x },
  kink: { f: (x, c) => Math.abs(x - c), text: (x, c) => `abs(${x} - ${c})` },
  square: { f: (x, c) => (x - c) ** 2, text: (x, c) => `(${x} - ${c})^2` },
  hinge: { f: (x, c) => Math.max(x - c, 0), text: (x, c) => `max(${x} - ${c}, 0)` },
  step: { f: (x, c) => Number(x > c), text: (x, c) => `(${x} > ${c})` },
  log: { f: Math.log, text: (x) => `log(${x})` },
};

/** `smooth` terms are straight, and the first is unbounded: a sum with an end or an atom has no tail to find. */
function term(roll, name, product, smooth) {
  const families = smooth ? ['lognormal', 'gumbel', product ? 'weibull' : 'normal'] : Object.keys(FAMILIES);
  const x = input(name(), roll.pick(product && !smooth ? POSITIVE : families), roll.between(0.04, 0.2));
  const rough = !smooth && roll.chance(0.3);
  const shape = product ? 'log' : rough ? roll.pick(['kink', 'square', 'hinge', 'step']) : 'line';
  const { f, text } = SHAPES[shape];
  const c = x.at(roll.between(-0.5, 1.5));
  const size = (smooth ? 1 : roll.logBetween(0.15, 1.2)) * roll.pick([1, 1, -1]);
  const a = size / deviationOf((z) => f(x.at(z), c));
  return {
    inputs: [x],
    kinds: rough && !product ? [shape] : [],
    at: (z) => a * f(x.at(z), c),
    text: (value) => `${a} * ${text(value(x), c)}`,
  };
}

/** Two correlated normal inputs, or the logs of lognormal ones, add up to one normal term. */
function correlatedPair(roll, name, product) {
  const v = roll.between(0.05, 0.15);
  const inputs = [0, 1].map(() => input(name(), product ? 'lognormal' : 'normal', v));
  const rho = roll.between(-0.6, 0.8);
  const spread = product ? 2 * v : v;
  const a = roll.between(0.3, 0.8) / spread;
  return {
    inputs,
    kinds: ['correlated'],
    correlation: product ? Math.expm1(rho * spread ** 2) / Math.expm1(spread ** 2) : rho,
    at: (z) => a * (product ? 0 : 2) + a * spread * Math.sqrt(2 + 2 * rho) * z,
    text: (value) =>
      `${a} * ${product ? `log(${inputs.map(value).join(' * ')})` : `(${inputs.map(value).join(' + ')})`}`,
  };
}

/** The utilisation as a function of t, which is 0 at the sum's median and 1 where it fails; and t at a utilisation. */
const LINKS = {
  sum: (k) => ({
    text: (t) => `(1 + ${k / 3} * (${t} - 1))`,
    within: (y) => [1 + (3 * (y - 1)) / k, Infinity],
  }),
  product: (k) => ({ text: (t) => `exp(${k} * (${t} - 1))`, within: (y) => [1 + Math.log(y) / k, Infinity] }),
  plateau: () => ({ text: (t) => `max(${t}, 0.3)`, within: (y) => [y < 0.3 ? -Infinity : y, Infinity] }),
  peak: () => ({
    text: (t) => `(2 / (1 + (4 * (${t} - 1.25))^2))`,
    within: (y) => [-1, 1].map((side) => 1.25 + (side * Math.sqrt(Math.max(0, 2 / y - 1))) / 4),
  }),
};

function failureMode(roll, name, count, probability) {
  const link = roll.pick(['sum', 'sum', 'sum', 'product', 'product', 'product', 'plateau', 'peak']);
  const product = link === 'product';
  const terms = [term(roll, name, product, true)];
  if (count >= 3 && roll.chance(0.3)) terms.push(correlatedPair(roll, name, product));
  while (terms.flatMap(({ inputs }) => inputs).length < count) terms.push(term(roll, name, product, false));
  const parts = terms.map(({ at }) => at);
  const sum = sumOf(parts);
  const middle = sum.exceeded(0.5);
  const gap = sum.exceeded(probability) - middle;
  const { text, within } = LINKS[link](roll.between(0.5, 2.5));
  return {
    terms,
    kinds: [link, ...terms.flatMap(({ kinds }) => kinds)],
    /** `stretch` multiplies the first term's departure from its median. */
    text(value, stretch) {
      const [first, ...rest] = terms.map((one) => one.text(value));
      const lead = stretch ? `${parts[0](0)} + ${stretch} * (${first} - ${parts[0](0)})` : first;
      return text(`((${[lead, ...rest].join(' + ')} - ${middle}) / ${gap})`);
    },
    survival(y, stretch = 1) {
      const stretched = (z) => parts[0](0) + stretch * (parts[0](z) - parts[0](0));
      const { survival } = stretch === 1 ? sum : sumOf(parts.with(0, stretched));
      const [low, high] = within(y).map((t) => survival(middle + gap * t));
      return low - high;
    },
  };
}

/** Responses that rise or fall with the utilisation, and their values at 1. */
const RESPONSES = [
  { text: (u) => u, level: 1, sign: 1 },
  { text: (u) => `300 + 40 * ${u}`, level: 340, sign: 1 },
  { text: (u) => `1 - ${u}`, level: 0, sign: -1 },
  { text: (u) => `exp(-2 * ${u})`, level: Math.exp(-2), sign: -1 },
];

/** The problem of a seed: 2 to 30 inputs, one to three modes, and a probability near 10^-2.5 to 10^-5. */
export function problemOf(seed) {
  const roll = dice(`problem ${seed}`);
  const dimension = Math.round(roll.logBetween(1.8, 30));
  const count = Math.min(dimension, roll.pick([1, 1, 1, 2, 2, 3]));
  const parallel = count === 2 && roll.chance(0.25);
  const target = roll.logBetween(1e-5, 3e-3);
  let named = 0;
  const name = () => `x${++named}`;
  const modes = Array.from({ length: count }, (_, m) =>
    failureMode(
      roll,
      name,
      Math.floor((dimension + m) / count),
      parallel ? Math.sqrt(target) : target * roll.logBetween(0.2, 1),
    ),
  );
  /** The probability of failure, from that of each mode. */
  const combine = (parts) => parts.reduce((a, b) => (parallel ? a * b : a + b - a * b));
  const terms = modes.flatMap((mode) => mode.terms);
  return {
    seed,
    modes,
    combine,
    /** The system's utilisation, from that of each mode. */
    join: (parts) => parts.reduce((a, b) => `${parallel ? 'min' : 'max'}(${a}, ${b})`),
    response: roll.pick(RESPONSES),
    inputs: terms.flatMap(({ inputs }) => inputs),
    correlated: terms.filter(({ correlation }) => correlation),
    kinds: [
      ...new Set(modes.flatMap(({ kinds }) => kinds)),
      ...(count > 1 ? [parallel ? 'parallel' : 'series'] : []),
    ],
    probability: combine(modes.map((mode) => mode.survival(1))),
  };
}
