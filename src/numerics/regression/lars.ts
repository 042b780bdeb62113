// Least angle regression and its LASSO modification (Efron, Hastie, Johnstone and Tibshirani, 2004).
// The LASSO path holds, for every size of residual, the coefficients of least absolute sum: stopped at
// a given residual it solves basis pursuit denoising, and at its end basis pursuit.
import { addScaled, inner, range } from '../vector.js';
import type { ActiveSet, Path } from './path.js';

interface Event {
  /** How far the common correlation falls before it happens. */
  readonly step: number;
  readonly entering?: number;
  readonly leaving?: number;
}

/** The first column outside the set whose correlation catches up with the members' `level`. */
function nextEntry(
  open: Iterable<number>,
  correlations: Float64Array,
  rates: Float64Array,
  level: number,
): Event {
  let event: Event = { step: level };
  for (const j of open) {
    for (let sign = -1; sign <= 1; sign += 2) {
      const closing = 1 - sign * rates[j];
      const step = Math.max(0, level - sign * correlations[j]) / closing;
      if (closing > 1e-12 && step < event.step * (1 - 1e-11)) event = { step, entering: j };
    }
  }
  return event;
}

/** The first coefficient to reach zero, if that comes before `event`. */
function nextExit(coefficients: readonly number[], direction: Float64Array, event: Event): Event {
  return coefficients.reduce((first, value, position) => {
    const step = -value / direction[position];
    return position > 0 && step > 0 && step < first.step ? { step, leaving: position } : first;
  }, event);
}

function* leastAngles(set: ActiveSet, tolerance: number, lasso: boolean): ReturnType<Path> {
  const { columns } = set.problem;
  const open = new Set(range(columns.length).slice(1));
  const residuals = set.residuals.slice();
  const correlations = Float64Array.from(columns, (column) => inner(column, residuals));
  const rates = new Float64Array(columns.length);
  const coefficients = [...set.coefficients()];
  const signs = [0];
  let level = correlations.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  while (level > 0) {
    // Along this direction the correlations of all members fall at unit rate.
    const along = set.qr.solveLower(Float64Array.from(signs));
    const fitted = set.qr.combine(along);
    const speed = inner(along, along);
    const direction = set.qr.solveUpper(along);
    for (const j of open) rates[j] = inner(columns[j], fitted);
    // Once the members fit the values exactly, any other column would only chase round-off.
    let event = nextEntry(set.residualNorm() > set.floor ? open : [], correlations, rates, level);
    if (lasso) event = nextExit(coefficients, direction, event);
    // The squared residual is that of least squares plus speed times the square of the level.
    const lastLevel = Math.sqrt((tolerance ** 2 - set.residualNorm() ** 2) / speed);
    if (level - event.step <= lastLevel) event = { step: Math.max(0, level - lastLevel) };
    const { step, entering, leaving } = event;
    direction.forEach((rate, position) => (coefficients[position] += step * rate));
    addScaled(correlations, -step, rates);
    level -= step;
    if (leaving !== undefined) {
      open.add(set.members[leaving]);
      correlations[set.members[leaving]] = signs[leaving] * level;
      set.remove(leaving);
      for (const list of [coefficients, signs]) list.splice(leaving, 1);
    } else if (entering !== undefined) {
      open.delete(entering);
      if (!set.add(entering)) continue;
      coefficients.push(0);
      signs.push(Math.sign(correlations[entering]));
    } else break;
    yield;
  }
  return level > 0 ? Float64Array.from(coefficients) : set.coefficients();
}

export const lars: Path = (set, tolerance) => leastAngles(set, tolerance, false);
export const lasso: Path = (set, tolerance) => leastAngles(set, tolerance, true);
