// The kinds of function that a global surrogate can be.
import {
  choice,
  flag,
  group,
  integer,
  oneOf,
  real,
  reals,
  string,
  unsupported,
  type Options,
} from '../keyword.js';
import { ONE_PROCESS } from '../methods/common.js';
import { tableFormat } from '../tables.js';

const archives = {
  export_model: unsupported(
    "uqx cannot write Dakota's model archives. Keep the build points with 'tabular_data'.",
  ),
  import_model: unsupported("uqx cannot read Dakota's model archives. Use 'import_build_points_file'."),
};

const optionsFile = unsupported('Give the options as keywords.');

const process = {
  trend: choice('The polynomial about which the process varies. Default: reduced_quadratic.', {
    none: flag('Zero.'),
    constant: flag('A constant.'),
    linear: flag('A plane.'),
    reduced_quadratic: flag('A quadratic without products of different variables.'),
    quadratic: flag('A full quadratic.'),
  }),
  noise: oneOf({
    nugget: real('The variance of noise in the runs, as a fraction of that of the process.', { above: 0 }),
    find_nugget: integer('Estimate that fraction from the runs, unless this is 0.', { min: 0 }),
  }),
  export_approx_variance_file: string('Write the predicted variance of each evaluation to this table.').with({
    format: tableFormat,
  }),
  ...archives,
};

const gaussianProcess = group('A Gaussian process, with a Gaussian correlation function.', {
  library: oneOf({
    surfpack: flag("Dakota's Surfpack library.").ignored(ONE_PROCESS),
    dakota: flag("Dakota's own code.").ignored(ONE_PROCESS),
  }),
  ...process,
  correlation_lengths: reals(
    "One for each variable, in its units. They are fitted only if 'optimization_method' says so.",
    {
      above: 0,
    },
  ),
  optimization_method: string("'none' keeps the lengths; 'global', 'local' and 'sampling' all fit them."),
  max_trials: integer('About how often the likelihood may be evaluated.', { min: 1 }),
  point_selection: flag('Leave out points that crowd others.').ignored('crowded points do this fit no harm.'),
}).alias('kriging');

const order = integer('The highest total degree.', { min: 0, max: 20 });
const SURFPACK_SEARCH = 'uqx spreads the centres evenly over the runs, and needs no search.';

export const approximation = oneOf({
  gaussian_process: gaussianProcess,
  experimental_gaussian_process: group('The same Gaussian process.', {
    ...process,
    num_restarts: integer('Starts of the search for the lengths.').ignored('uqx scans for its start.'),
    options_file: optionsFile,
  }),
  polynomial: group('A polynomial, by least squares.', {
    order: oneOf({
      basis_order: order,
      linear: flag('Of degree 1.'),
      quadratic: flag('Of degree 2.'),
      cubic: flag('Of degree 3.'),
    }).required(),
    ...archives,
  }),
  experimental_polynomial: group('The same polynomial.', {
    basis_order: order.required(),
    options_file: optionsFile,
    ...archives,
  }),
  radial_basis: group('A plane plus Gaussian bumps, by least squares.', {
    bases: integer('The most bumps.', { min: 1, max: 2000 }).default(200),
    max_pts: integer("Points for Surfpack's search for centres.").ignored(SURFPACK_SEARCH),
    min_partition: integer('The smallest cell of that search.').ignored(SURFPACK_SEARCH),
    max_subsets: integer('Trials in that search.').ignored(SURFPACK_SEARCH),
    ...archives,
  }),
  moving_least_squares: group('A polynomial fitted anew at each point, to the runs near it.', {
    basis_order: order.alias('poly_order').default(2),
    weight_function: integer("Surfpack's choice of weights.").ignored('uqx always uses tricube weights.'),
    ...archives,
  }),
  neural_network: group('One layer of tanh nodes with random weights, combined by least squares.', {
    max_nodes: integer('The most nodes.', { min: 1, max: 2000 }).alias('nodes').default(100),
    range: real('The width of the interval that the weights are drawn from.', { above: 0 }).default(2),
    random_weight: integer('The seed of the weights.').default(0),
    ...archives,
  }),
  mars: group('Multivariate adaptive regression splines.', {
    max_bases: integer('The most terms.', { min: 1, max: 200 }).default(25),
    interpolation: choice('The shape of the splines.', {
      linear: flag('With corners.'),
      cubic: flag('With the corners rounded.'),
    }).default('cubic'),
    ...archives,
  }),
  function_train: unsupported("uqx has no function trains. Use 'polynomial' or 'gaussian_process'."),
  experimental_python: unsupported('Run the Python model as a driver instead.'),
});

export type ApproximationOptions = Options<typeof approximation>;
