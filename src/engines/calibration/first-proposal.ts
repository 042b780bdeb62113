import type { WalkOptions } from '../../../grammar/methods/calibration-samplers.js';
import { multiply } from '../../numerics/matrix.js';
import { dot, range } from '../../numerics/vector.js';
import type { Setup } from '../engine.js';
import { complaint, readLines, requireShape } from '../experiments/shapes.js';
import { gaussNewtonCovariance, withHyperparameters } from './derivatives.js';
import { givenCovariance } from './given-covariance.js';
import type { Draw, Posterior } from './posterior.js';
import { spreadOf } from './space.js';

/** The proposal covariance in the sampler's space, for a chain at this draw. */
type ProposalRule = (posterior: Posterior, at: Draw) => Float64Array | Promise<Float64Array>;

type ProposalOptions = NonNullable<WalkOptions['proposal_covariance']>;

function fromFile(options: ProposalOptions, path: string, size: number, setup: Setup): Float64Array {
  const source = { setup, owner: options, path };
  const lines = readLines(source);
  const form =
    options.form ?? (lines.flatMap(({ values }) => values).length === size ? 'diagonal' : 'matrix');
  const values =
    form === 'diagonal'
      ? requireShape(source, lines, [size, 1], 'a variance for each parameter')
      : requireShape(source, lines, [size, size], `a ${size} by ${size} covariance matrix`);
  const covariance = givenCovariance(values, size, form);
  if (typeof covariance === 'string') throw complaint(source, undefined, covariance);
  return covariance;
}

/** J C J', where J is the Jacobian of the map to the sampler's space at a draw. */
function transformed(covariance: Float64Array, posterior: Posterior, { values }: Draw): Float64Array {
  const { size, parts } = posterior;
  const here = posterior.toPoint(values);
  const columns = parts.problem.prior.marginals.map((marginal, i) => {
    const step = 1e-6 * spreadOf(marginal) * (values[i] < marginal.quantile(0.5) ? 1 : -1);
    return posterior.toPoint(values.with(i, values[i] + step)).map((z, j) => (z - here[j]) / step);
  });
  const rows = range(size).map((i) => columns.map((column) => column[i]));
  const products = rows.map((row) => multiply(covariance, row));
  return covariance.map((_, k) => dot(rows[k % size], products[Math.floor(k / size)]));
}

export function planProposal(options: ProposalOptions | undefined, size: number, setup: Setup): ProposalRule {
  const source = options?.source;
  if (options?.form && (source?.kind === 'prior' || source?.kind === 'derivatives'))
    setup.check.note(
      options,
      'form',
      `'${options.form}' has no effect: only 'values' and 'filename' give numbers.`,
    );
  if (!options || !source || source.kind === 'prior') {
    const multiplier = source?.kind === 'prior' ? source.multiplier : 1;
    return (posterior) =>
      withHyperparameters(
        posterior,
        posterior.parts.space.covariance.map((entry) => multiplier * entry),
      );
  }
  if (source.kind === 'derivatives') return gaussNewtonCovariance;
  const given =
    source.kind === 'values'
      ? givenCovariance(source.value, size, options.form)
      : fromFile(options, source.value, size, setup);
  if (typeof given === 'string')
    throw setup.check.error(options, undefined, given, 'Give a covariance of the calibrated parameters.');
  return (posterior, at) => withHyperparameters(posterior, transformed(given, posterior, at));
}
