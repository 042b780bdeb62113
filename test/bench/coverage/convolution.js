// The distribution of a sum of independent terms, by convolution on a lattice. Only positive numbers are added,
// so the far tails keep their digits. The lattice adds a variance of under 1e-3 of the sum's.
const SCORES = Array.from({ length: 8000 }, (_, i) => -8 + (i + 0.5) / 500);
const MASSES = SCORES.map((z) => Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI) / 500);
const STEPS_PER_DEVIATION = 80;

/** Of a function of one standard normal variable. */
export function deviationOf(term) {
  const values = SCORES.map(term);
  const mean = values.reduce((total, value, i) => total + value * MASSES[i], 0);
  return Math.sqrt(values.reduce((total, value, i) => total + (value - mean) ** 2 * MASSES[i], 0));
}

function lattice(term, step) {
  const places = SCORES.map((z) => term(z) / step);
  const first = Math.floor(Math.min(...places));
  const masses = new Float64Array(Math.ceil(Math.max(...places)) - first + 2);
  places.forEach((place, i) => {
    const below = Math.floor(place);
    masses[below - first] += MASSES[i] * (1 - (place - below));
    masses[below - first + 1] += MASSES[i] * (place - below);
  });
  return { first, masses };
}

function convolve(a, b) {
  const masses = new Float64Array(a.masses.length + b.masses.length - 1);
  for (let j = 0; j < b.masses.length; j++)
    for (let i = 0; i < a.masses.length; i++) masses[i + j] += a.masses[i] * b.masses[j];
  return { first: a.first + b.first, masses };
}

/** The point between two others at which a falling function has a value. */
export function solveFalling(f, value, low, high) {
  for (let i = 0; i < 60; i++) {
    const middle = (low + high) / 2;
    if (f(middle) > value) low = middle;
    else high = middle;
  }
  return low;
}

/** Each term is a function of a standard normal variable of its own. */
export function sumOf(terms) {
  const deviation = Math.hypot(...terms.map(deviationOf));
  const step = deviation / STEPS_PER_DEVIATION;
  const { first, masses } = terms.map((term) => lattice(term, step)).reduce(convolve);
  const tails = new Float64Array(masses.length + 1);
  for (let i = masses.length - 1; i >= 0; i--) tails[i] = tails[i + 1] + masses[i];
  const survival = (value) => {
    const place = Math.min(Math.max(value / step - first + 0.5, 0), masses.length - 1);
    const i = Math.floor(place);
    return Math.min(1, tails[i] + (place - i) * (tails[i + 1] - tails[i]));
  };
  const exceeded = (p) => solveFalling(survival, p, first * step, (first + masses.length) * step);
  return { deviation, survival, exceeded };
}
