import type { ApproximationOptions } from '../../../grammar/blocks/surrogate-types.js';
import type { GlobalSurrogateOptions } from '../../../grammar/blocks/surrogate.js';
import type { Checker } from '../../../grammar/checker.js';
import { counted, listed } from '../../text.js';
import { usingGradients, type Fitter } from './approximation.js';
import { kriging } from './fits/kriging.js';
import { neuralNetwork, polynomial, radialBasis } from './fits/linear-basis.js';
import { movingLeastSquares } from './fits/moving-least-squares.js';
import { regressionSplines } from './fits/splines.js';
import { piecewise } from './fits/voronoi.js';

type ProcessOptions = Extract<ApproximationOptions, { trend: unknown }>;

const DEGREES = { linear: 1, quadratic: 2, cubic: 3 };
const SEARCHES = ['global', 'local', 'sampling', 'none'];
/** Least squares on more terms than this takes minutes. */
const MOST_TERMS = 2000;

function readProcess(options: ProcessOptions, dimension: number, check: Checker): Fitter {
  const { trend = 'reduced_quadratic', noise } = options;
  const nugget = noise?.kind === 'nugget' ? noise.value : noise?.value ? 'fit' : undefined;
  if (options.kind === 'experimental_gaussian_process') return kriging({ trend, nugget });
  const { correlation_lengths: given, optimization_method: search = given ? 'none' : 'global' } = options;
  if (!SEARCHES.includes(search)) {
    throw check.error(
      options,
      'optimization_method',
      `'${search}' is not a method`,
      `Use ${listed(SEARCHES, 'or')}.`,
    );
  }
  if (given && given.length !== dimension) {
    const cause = `there are ${counted(given.length, 'correlation length')} for ${counted(dimension, 'variable')}`;
    throw check.error(
      options,
      'correlation_lengths',
      cause,
      'Give one for each variable that the surrogate spans.',
    );
  }
  const lengths = given && Float64Array.from(given);
  if (search === 'none') return kriging({ trend, nugget, lengths }, true);
  return kriging({
    trend,
    nugget,
    start: lengths && { lengths, nugget: 1e-4 },
    maxEvaluations: options.max_trials,
  });
}

function readKind(options: ApproximationOptions, dimension: number, check: Checker): Fitter {
  switch (options.kind) {
    case 'gaussian_process':
    case 'experimental_gaussian_process':
      return readProcess(options, dimension, check);
    case 'polynomial':
      return polynomial(
        options.order.kind === 'basis_order' ? options.order.value : DEGREES[options.order.kind],
      );
    case 'experimental_polynomial':
      return polynomial(options.basis_order);
    case 'radial_basis':
      return radialBasis(options.bases);
    case 'moving_least_squares':
      return movingLeastSquares(options.basis_order);
    case 'neural_network':
      return neuralNetwork(options.max_nodes, options.range, options.random_weight);
    case 'mars':
      return regressionSplines(options.max_bases, options.interpolation === 'cubic');
  }
}

/** The approximation that a deck asks for, in `dimension` variables. */
export function readFitter(options: GlobalSurrogateOptions, dimension: number, check: Checker): Fitter {
  const plain = readKind(options.approximation, dimension, check);
  if (plain.minimum(dimension) > MOST_TERMS) {
    const cause = `in ${dimension} variables this surrogate has ${counted(plain.minimum(dimension), 'term')}; the limit is ${MOST_TERMS}`;
    throw check.error(
      options,
      'approximation',
      cause,
      "Lower its order, or use 'polynomial_chaos' with a sparse solver.",
    );
  }
  const fitter = options.use_derivatives ? usingGradients(plain, dimension) : plain;
  return options.domain_decomposition ? piecewise(fitter, options.domain_decomposition) : fitter;
}
