// What an expansion says about where it needs more resolution.
import { spectra, varianceShares } from '../../../numerics/polynomials/analysis.js';
import { Polynomials } from '../../../numerics/polynomials/orthogonal.js';
import type { Series } from '../../../numerics/polynomials/series.js';
import { extent, range, sum } from '../../../numerics/vector.js';
import { gauge, variances, type Refinement } from '../refinement.js';

/** No variable is starved, since a coarse grid may have missed its effect. */
const LEAST_PREFERENCE = 0.1;

/** The share of the variance in a degree and the one below it; one alone may vanish by symmetry. */
function pairAt(spectrum: Map<number, number>, degree: number): number {
  return (spectrum.get(degree) ?? 0) + (spectrum.get(degree - 1) ?? 0);
}

/** The inverse of the rate at which the variance falls from degree to degree. */
function slowness(spectrum: Map<number, number>): number {
  const whole = sum([...spectrum.values()]);
  if (spectrum.size >= 2 && whole < 1e-20) return 0;
  const rate = Math.log(whole / Math.max(pairAt(spectrum, spectrum.size), 1e-30)) / (spectrum.size - 2);
  return 1 / (rate > 0.1 ? rate : 0.1);
}

/** The preference for each variable under `sobol` or `decay`, and zero for those that are `settled`. */
export function adaptivePreference(
  series: Series,
  { kind }: Refinement,
  settled: ReadonlySet<number> = new Set(),
): number[] {
  const byOutput = range(series.coefficients.length).map((output) =>
    kind === 'sobol' ? varianceShares(series, output).total : spectra(series, output).map(slowness),
  );
  const needs = series.bases.map((_, k) =>
    settled.has(k) ? 0 : extent(byOutput.map((row) => row[k] || 0))[1],
  );
  const [, most] = extent(needs);
  return needs.map((need, k) =>
    settled.has(k) ? 0 : Math.max(LEAST_PREFERENCE, most > 0 ? need / most : 1),
  );
}

/** The share of the variance beyond the highest degree, if the last pairs of degrees go on falling as they do. */
function shareBeyond(spectrum: Map<number, number>): number {
  if (spectrum.size < 2) return Infinity;
  const last = pairAt(spectrum, spectrum.size);
  const ratio = last / pairAt(spectrum, spectrum.size - 2);
  return spectrum.size >= 4 && ratio < 0.1 ? (last * ratio) / (1 - ratio) : last;
}

/** The variables along which a polynomial tensor expansion leaves out less than the tolerance. */
export function resolved(series: Series, refinement: Refinement): number[] {
  const all = variances(series);
  const sizeOf = gauge(refinement, all);
  const byOutput = all.map((variance, output) =>
    spectra(series, output)
      .map(shareBeyond)
      .map(
        (share) =>
          share < Infinity &&
          sizeOf(output, { mean: 0, variance: 0, squares: share * variance }) <= refinement.tolerance,
      ),
  );
  return range(series.bases.length).filter(
    (k) => series.bases[k] instanceof Polynomials && byOutput.every((row) => row[k]),
  );
}
