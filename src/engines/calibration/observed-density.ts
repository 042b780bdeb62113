import type { WasabiOptions } from '../../../grammar/methods/calibration-samplers.js';
import { logDeterminant, solveLower } from '../../numerics/matrix.js';
import { covarianceFactor } from '../../numerics/mcmc/proposal.js';
import { jointLogDensity } from '../../numerics/statistics/joint-density.js';
import { isConstant, sampleMoments } from '../../numerics/statistics/moments.js';
import { columnOf, dot, eachRow, extent, range } from '../../numerics/vector.js';
import { counted } from '../../text.js';
import type { Setup } from '../engine.js';
import { givenCovariance } from './given-covariance.js';

/** The density of the data, which the posterior's push-forward is to have. */
export interface ObservedDensity {
  readonly moments: { mean: number; std_dev: number }[];
  log(responses: Float64Array): number;
}

type Gaussian = Extract<WasabiOptions['data_distribution'], { kind: 'gaussian' }>;

function gaussian(options: Gaussian, size: number, { check }: Setup): ObservedDensity {
  const { means, covariance: given } = options;
  if (means.length !== size)
    throw check.error(
      options,
      'means',
      `${counted(means.length, 'mean')} for ${counted(size, 'response')}`,
      'Give one for each.',
    );
  const covariance = givenCovariance(given.value, size, given.form);
  if (typeof covariance === 'string') throw check.error(options, 'covariance', covariance);
  const factor = covarianceFactor(covariance);
  const constant = size * Math.log(2 * Math.PI) + logDeterminant(factor, size);
  return {
    moments: means.map((mean, i) => ({ mean, std_dev: Math.sqrt(covariance[i * (size + 1)]) })),
    log(responses) {
      const z = solveLower(
        factor,
        responses.map((value, i) => value - means[i]),
      );
      return -(dot(z, z) + constant) / 2;
    },
  };
}

export function readObservedDensity(
  options: WasabiOptions,
  descriptors: readonly string[],
  setup: Setup,
): ObservedDensity {
  const { data_distribution: given } = options;
  const size = descriptors.length;
  if (given.kind === 'gaussian') return gaussian(given, size, setup);
  const table = setup.data.table(
    given,
    descriptors.map((descriptor) => ({ descriptor })),
  );
  const count = table.length / size;
  const columns = range(size).map((j) => columnOf(table, size, j));
  if (
    count < size + 2 ||
    !table.every(Number.isFinite) ||
    columns.some((column) => isConstant(extent(column)))
  ) {
    const cause = `'${given.value}': a density needs at least ${size + 2} rows of finite values that vary, and the file has ${counted(count, 'row')}`;
    throw setup.check.error(
      options,
      'data_distribution',
      cause,
      "Give more observations, or use 'gaussian'.",
    );
  }
  return {
    moments: columns
      .map(sampleMoments)
      .map(({ mean, standardDeviation }) => ({ mean, std_dev: standardDeviation })),
    log: jointLogDensity(eachRow(table, size)),
  };
}
