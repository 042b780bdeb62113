// Solves div(a grad u) = 1 on the unit square with u = 0 on its edge, and gives u at the centre.
// log a has the covariance exp(-distance^2 / 0.6); the parameters are its Karhunen-Loeve coefficients.
//   node poisson.mjs PARAMETERS RESULTS
import { readFileSync, writeFileSync } from 'node:fs';

const CELLS = 24;
const NODES = CELLS + 1;
const line = Array.from({ length: NODES }, (_, i) => i / CELLS);
const weights = line.map((x) => (x === 0 || x === 1 ? 0.5 : 1) / CELLS);

function integral(f, g) {
  return weights.reduce((total, weight, i) => total + weight * f[i] * g[i], 0);
}

/** The leading eigenpairs of the covariance along one side, by power iteration with deflation. */
function lineModes(count) {
  const kernel = line.map((x) => line.map((y) => Math.exp(-((x - y) ** 2) / 0.6)));
  const modes = [];
  while (modes.length < count) {
    let shape = line.map((x) => (x - 0.5) ** modes.length);
    let value;
    for (let sweep = 0; sweep < 12; sweep++) {
      shape = kernel.map((row) => integral(row, shape));
      for (const mode of modes) {
        const overlap = integral(shape, mode.shape);
        shape = shape.map((y, i) => y - overlap * mode.shape[i]);
      }
      value = Math.sqrt(integral(shape, shape));
      shape = shape.map((y) => y / value);
    }
    modes.push({ value, shape });
  }
  return modes;
}

/** The covariance is a product over the two axes, so its modes are products too. */
function permeability(coefficients) {
  const modes = lineModes(5);
  const terms = modes
    .flatMap((across) => modes.map((up) => ({ across, up, value: across.value * up.value })))
    .sort((a, b) => b.value - a.value);
  return Float64Array.from({ length: NODES * NODES }, (_, node) => {
    const [i, j] = [node % NODES, Math.floor(node / NODES)];
    const term = ({ across, up, value }) => Math.sqrt(value) * across.shape[i] * up.shape[j];
    return Math.exp(coefficients.reduce((z, c, k) => z + c * term(terms[k]), 0));
  });
}

/** Five-point differences, solved by over-relaxation. */
function solve(a) {
  const u = new Float64Array(NODES * NODES);
  const sides = [-1, 1, -NODES, NODES];
  const relaxation = 2 / (1 + Math.sin(Math.PI / CELLS));
  for (let change = Infinity, size = 0; change > 1e-9 * size; size = Math.abs(u[u.length >> 1])) {
    change = 0;
    for (let node = NODES + 1; node < u.length - NODES; node++) {
      if (node % NODES === 0 || node % NODES === CELLS) continue;
      let flow = -1 / CELLS ** 2;
      let conductance = 0;
      for (let k = 0; k < sides.length; k++) {
        const face = Math.sqrt(a[node] * a[node + sides[k]]);
        flow += face * u[node + sides[k]];
        conductance += face;
      }
      const step = relaxation * (flow / conductance - u[node]);
      u[node] += step;
      change = Math.max(change, Math.abs(step));
    }
  }
  return u[u.length >> 1];
}

const [parameters, results] = process.argv.slice(2);
const [count, ...values] = readFileSync(parameters, 'utf8').split('\n').map(parseFloat);
writeFileSync(results, `${solve(permeability(values.slice(0, count)))} head\n`);
