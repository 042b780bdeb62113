// Limit states with kinks, jumps, several and distant failure regions, and up to 100 inputs. Failure is a
// value at or below zero. Run this file to compute the reference probabilities again, without uqx.
import { argv } from 'node:process';
import { fileURLToPath } from 'node:url';
import erfc from '@stdlib/math-base-special-erfc';
import tychei from 'seedrandom/lib/tychei.js';

const { abs, cos, exp, hypot, log, max, min, sin, sqrt, PI, SQRT2 } = Math;
const cdf = (z) => erfc(-z / SQRT2) / 2;
const total = (x, term) => x.reduce((sum, value, i) => sum + term(value, i), 0);

// Each kind of input gives its lines of the deck, and its map from a standard normal value.
const normal = (means, deviations) => ({
  deck: `normal_uncertain ${means.length} means ${means.join(' ')} std_deviations ${deviations.join(' ')}`,
  maps: means.map((mean, i) => (u) => mean + deviations[i] * u),
});
const standard = (count) => normal(Array(count).fill(0), Array(count).fill(1));
const lognormal = (means, deviations) => ({
  deck: `lognormal_uncertain ${means.length} means ${means.join(' ')} std_deviations ${deviations.join(' ')}`,
  maps: means.map((mean, i) => {
    const zeta = sqrt(log(1 + (deviations[i] / mean) ** 2));
    return (u) => mean * exp(zeta * u - zeta ** 2 / 2);
  }),
});
const uniform = (count, low, high) => ({
  deck: `uniform_uncertain ${count} lower_bounds ${count}*${low} upper_bounds ${count}*${high}`,
  maps: Array(count).fill((u) => low + (high - low) * cdf(u)),
});

/** `margin` is given where the first input is standard normal and fails above a function of the others. */
const firstFailsAbove = (count, margin) => ({ inputs: standard(count), margin, g: (x) => margin(x) - x[0] });

export const problems = {
  'four branches': {
    inputs: standard(2),
    g: ([a, b]) => min(3 + 0.1 * (a - b) ** 2 - abs(a + b) / SQRT2, 7 / SQRT2 - abs(a - b)),
  },
  'resistance and load': { inputs: lognormal([7, 2], [0.9, 0.6]), g: ([r, s]) => r - s },
  'quartic valley': {
    inputs: standard(2),
    g: ([a, b]) => 2.7 - 0.6 * a + 0.8 * b + 1.2 * (0.8 * a + 0.6 * b) ** 4,
  },
  'narrow strip': { inputs: standard(2), g: ([a, b]) => 2.2 - a + 180 * b ** 4 },
  'three regions': {
    inputs: standard(2),
    g: ([a, b]) => min(2.3 - b + exp(-0.2 * a * a) + (0.25 * a) ** 4, 5 + a * b),
  },
  bands: {
    inputs: uniform(2, -1, 1),
    g: ([a, b]) => min(0.25 + 0.5 * (a + b) ** 4 - 0.8 * abs(a + b), 1.5 - abs(a + b)),
  },
  'parabola and plane': { inputs: standard(2), g: ([a, b]) => min(9 - b * b - a, 5.5 - a + b / 4) },
  decoy: {
    inputs: standard(2),
    g: ([a, b]) => min(max(0.6 - 0.11 * b, 2.4 - b), 1 + 0.12 * a, 3.9 + a),
  },
  'four corners': { inputs: standard(2), g: ([a, b]) => 14 - abs(a * b) },
  wedge: { inputs: standard(2), g: ([a, b]) => max(9 - 4 * a + b, 0.5 * a * a + 8 - 6 * b) },
  island: { inputs: standard(2), g: ([a, b]) => min(3.2 - a, hypot(a + 2.4, b - 2) - 0.8) },
  cliff: { inputs: standard(2), g: ([a, b]) => min(3.5 - a, 30 * (3.4 + 0.6 * a + 0.8 * b)) },
  step: { inputs: standard(2), g: ([a, b]) => (a + 0.5 * b > 2.5 ? 1.5 - b : 4 - b + 0.2 * a) },
  ripples: {
    inputs: standard(2),
    g: ([a, b]) => 3.5 - b + 0.7 * sin(3 * a) + 0.3 * cos(2 * b) - 0.1 * a * a,
  },
  saturated: { inputs: standard(3), g: ([a, b, c]) => min(1, 4 - (a + b - c) / sqrt(3)) },
  'switch of mechanism': {
    inputs: normal([9, 0, 3], [0.6, 1, 1]),
    g: ([r, s, t]) => (t < 4.2 ? r - s - t : t - s + 0.8),
  },
  'three mechanisms': {
    inputs: normal([10, 10, 10, 5, 4], [1, 1.2, 0.8, 1, 0.9]),
    g: ([a, b, c, p, q]) => min(a * b - 2.1 * p * q, 40 * (c - 0.45 * hypot(2 * p, q)), a + c - 2.2 * p),
  },
  'series and parallel': {
    inputs: lognormal([20, 21, 23, 19, 11], [2, 2.2, 2.4, 2, 3]),
    g: ([a, b, c, d, s]) => min(a - s, max(min(b, c) - 1.2 * s, d - 1.1 * s), max(b - s, c - 1.5 * s)),
  },
  oscillator: {
    inputs: normal([1, 1, 0.1, 0.5, 0.6, 1], [0.05, 0.1, 0.01, 0.05, 0.1, 0.2]),
    g: ([m, c1, c2, r, f, t]) => 3 * r - abs(((2 * f) / (c1 + c2)) * sin((sqrt((c1 + c2) / m) * t) / 2)),
  },
  'shaft in seven inputs': {
    inputs: lognormal([300, 40, 900, 1200, 4e5, 1.3, 0.95], [25, 0.8, 30, 220, 7e4, 0.08, 0.03]),
    g: ([s, d, l, f, t, k, e]) => e * s - ((32 * k) / (PI * d ** 3)) * hypot((f * l) / 2, t),
  },
  'two modes in ten inputs': {
    inputs: standard(10),
    g: (x) => 3.6 - abs(total(x, (value) => value)) / sqrt(10),
    exact: 2 * cdf(-3.6),
  },
  'curved in twenty inputs': firstFailsAbove(
    20,
    (x) => 3.6 + 0.3 * x[1] * x[2] + 0.1 * total(x.slice(3), sin),
  ),
  'ridge in forty inputs': {
    inputs: standard(40),
    g: (x) => exp(0.4 * 4.5) - exp((0.4 * total(x, (value, i) => (i % 2 ? value : -value))) / sqrt(40)),
    exact: cdf(-4.5),
  },
  'bowl in a hundred inputs': firstFailsAbove(
    100,
    (x) => total(x, (value, i) => (i > 0 ? (0.04 + i / 1500) * value * value : 0)) - 3,
  ),
};

/** Plain importance sampling from a wider normal density, or conditional sampling where `margin` is given. */
function reference({ inputs: { maps }, g, margin, exact }) {
  if (exact) return [exact, 0];
  const generator = tychei('references');
  const draw = () => sqrt(-2 * log(generator.double())) * cos(2 * PI * generator.double());
  const d = maps.length;
  const [count, spread] = margin ? [2e7 / d, 1] : [d < 4 ? 2e7 : 4e6, 1 + 3 / d];
  const x = Array(d).fill(0);
  let [first, second] = [0, 0];
  for (let i = 0; i < count; i++) {
    let square = 0;
    for (let k = 0; k < d; k++) {
      const z = draw();
      square += z * z;
      x[k] = maps[k](spread * z);
    }
    const term = margin
      ? cdf(-margin(x))
      : g(x) <= 0
        ? spread ** d * exp((square * (1 - spread ** 2)) / 2)
        : 0;
    first += term;
    second += term * term;
  }
  return [first / count, sqrt(second / first ** 2 - 1 / count)];
}

if (argv[1] === fileURLToPath(import.meta.url)) {
  const found = Object.entries(problems).map(([name, problem]) => {
    const [probability, error] = reference(problem);
    return [
      name,
      { probability: Number(probability.toPrecision(4)), relativeError: Number(error.toFixed(4)) },
    ];
  });
  console.log(JSON.stringify(Object.fromEntries(found), undefined, 2));
}
