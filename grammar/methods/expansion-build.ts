// The keywords that say how an expansion is built. They serve the methods and the emulators of calibration.
import {
  choice,
  flag,
  group,
  integer,
  integers,
  oneOf,
  real,
  reals,
  string,
  type Options,
} from '../keyword.js';
import { importBuildPoints } from './common.js';

const preference = reals('How much resolution each variable gets, relative to the largest value.', {
  min: 0,
});

const nesting = oneOf({
  nested: flag('Gauss-Patterson rules for uniform variables and Genz-Keister rules for normal ones.'),
  non_nested: flag('Gauss rules throughout. The default for a tensor grid that is not refined.'),
});

const quadratureOrder = integer('A tensor grid with this many points along each variable.', { min: 1 }).with({
  dimension_preference: preference,
  nesting,
});

const sparseGridLevel = integer("Smolyak's sparse grid of this level.", { min: 0, max: 10_000 });

const sparseGrid = {
  dimension_preference: preference,
  growth: oneOf({
    restricted: flag('At level l, the smallest nested rule that is exact to degree 4 l + 1 (the default).'),
    unrestricted: flag('The next nested rule at each level, as generalized refinement always takes.'),
  }),
  nesting,
};

const noise = {
  noise_tolerance: reals('Stop at a residual of this length: one value, or one for each response.', {
    min: 0,
  }),
};

const reusePoints = flag('Build on earlier runs.')
  .alias('reuse_samples')
  .ignored(
    "uqx always keeps the runs of earlier refinement steps; add others with 'import_build_points_file'.",
  );

const regression = {
  solver: oneOf({
    least_squares: group('Least squares. The default if there are as many equations as terms.', {
      variant: oneOf({
        svd: flag(
          'Weigh values and gradients alike; with too few equations, take the solution of least norm.',
        ),
        equality_constrained: flag('Reproduce the values, and fit the gradients by least squares.'),
      }),
    }),
    orthogonal_matching_pursuit: group('Add the most useful term, one at a time.', noise).alias('omp'),
    basis_pursuit: flag('The coefficients of least absolute sum that reproduce the data.').alias('bp'),
    basis_pursuit_denoising: group('The same, to within a residual. Default residual: 1e-3.', noise).alias(
      'bpdn',
    ),
    least_angle_regression: group('Least angle regression.', noise).alias('lars'),
    least_absolute_shrinkage: group('The LASSO. The default if there are fewer equations than terms.', {
      ...noise,
      l2_penalty: real('The weight of the squared coefficients, which makes it an elastic net.', { min: 0 }),
    }).alias('lasso'),
  }),
  cross_validation: group('Choose the order and the number of terms by their leave-one-out error.', {
    noise_only: flag('Keep the order, and choose only the terms.'),
    max_cv_order_candidates: integer('Try only this many of the highest orders.', { min: 0 }),
  }),
  ratio_order: real('Raise the number of terms to this power before applying the ratio.', {
    above: 0,
  }).default(1),
  response_scaling: flag("Measure 'noise_tolerance' in units of the range of each response."),
  use_derivatives: flag('Fit the gradients too, so that each run gives (variables + 1) equations.'),
  tensor_grid: flag('Pick the points at random from a tensor grid of Gauss points.'),
  reuse_points: reusePoints,
  max_solver_iterations: integer('The most steps that a sparse solver may take.', { min: 0 }),
};

const expansionOrder = integer('The total degree of an expansion fitted to scattered points.', {
  min: 0,
  max: 100,
}).with({
  dimension_preference: preference,
  basis_type: choice('Which terms the expansion may have.', {
    total_order: flag('Those whose degrees add up to at most the order (the default).'),
    tensor_product: flag('Those with no degree above the order.'),
    adapted: group('Start from the total order, and grow around the terms that a sparse solver keeps.', {
      advancements: integer('How many degrees to look ahead.', { min: 1, max: 10 }).default(3),
      soft_convergence_limit: integer('Stop after this many rounds with no gain.', { min: 1 }).default(3),
    }),
  }),
  points: oneOf({
    collocation_points: integer('Regression on this many points, imported ones included.', { min: 0 }).with(
      regression,
    ),
    collocation_ratio: real('Regression on this many equations for each term.', { min: 0 }).with(regression),
    expansion_samples: integer('Projection by averaging over this many samples.', { min: 0 }).with({
      reuse_points: reusePoints,
    }),
  }).required(),
  import_build_points_file: importBuildPoints,
});

const leastInterpolation = group('The polynomial of least degree through scattered points.', {
  collocation_points: integer('The number of points, imported ones included.', { min: 0 }).required(),
  tensor_grid: integers('Pick the points at random from the tensor Gauss grid of these sizes.', { min: 1 }),
  reuse_points: reusePoints,
  import_build_points_file: importBuildPoints,
}).alias('least_interpolation', 'oli');

const sobol = flag('Favour the variables with large total Sobol indices.');
const generalized = flag('Grow a sparse grid wherever it changes the statistics most for each run.');
const uniform = flag('Refine along all variables alike.');
const ADAPTIVE = 'Refine more along some variables than along others.';
const adaptive = choice(ADAPTIVE, { sobol, generalized });
const P_REFINEMENT = 'Raise the degree until the statistics settle.';

const maxIterations = integer('The most steps of refinement.', { min: 0 })
  .alias('max_iterations')
  .default(100);

const transforms = {
  askey: flag('Transform variables that have no classical polynomials to uniform or normal ones.'),
  wiener: flag('Transform every random variable to a normal one.'),
};

const covariance = oneOf({
  diagonal_covariance: flag('Report only the variances. The default for more than 10 responses.'),
  full_covariance: flag('Report the covariance of every pair of responses.'),
});

export const chaosKeywords = {
  p_refinement: choice(P_REFINEMENT, {
    uniform,
    dimension_adaptive: choice(ADAPTIVE, {
      sobol,
      decay: flag('Favour the variables along which the coefficients fall slowly.'),
      generalized,
    }),
  }),
  max_refinement_iterations: maxIterations,
  construction: oneOf({
    quadrature_order: quadratureOrder,
    sparse_grid_level: sparseGridLevel.with(sparseGrid),
    cubature_integrand: integer('A rule with few points that is exact to this total degree.', {
      min: 1,
      max: 41,
    }),
    expansion_order: expansionOrder,
    orthogonal_least_interpolation: leastInterpolation,
    import_expansion_file: string("Coefficients from 'export_expansion_file', in place of any run."),
  }).required(),
  basis: oneOf(transforms),
  normalized: flag('Coefficients in files and results refer to polynomials of unit variance.'),
  export_expansion_file: string(
    'Write a line for each term: its coefficient in each response, then its degrees.',
  ),
  covariance,
};

export const collocationKeywords = {
  refinement: oneOf({
    p_refinement: group(P_REFINEMENT, {
      strategy: oneOf({ uniform, dimension_adaptive: adaptive }).required(),
    }),
    h_refinement: group("Halve the cells of a piecewise interpolant. It implies 'piecewise'.", {
      strategy: oneOf({
        uniform,
        dimension_adaptive: adaptive,
        local_adaptive: flag('Halve only the cells where the interpolant still changes.'),
      }).required(),
    }),
  }),
  max_refinement_iterations: maxIterations,
  construction: oneOf({
    quadrature_order: quadratureOrder,
    sparse_grid_level: sparseGridLevel.with({
      ...sparseGrid,
      form: oneOf({
        nodal: flag('Combine the interpolants of whole tensor grids (the default).'),
        hierarchical: flag('Add up what each grid adds to the coarser ones. The interpolant is the same.'),
      }),
    }),
  }).required(),
  basis: oneOf({
    piecewise: flag("Linear splines on evenly spaced points, or cubic ones with 'use_derivatives'."),
    ...transforms,
  }),
  use_derivatives: flag('Interpolate the gradients too.'),
  covariance,
};

/** What a method adds to either set. An emulator that lacks them gets the defaults. */
export const buildControls = {
  convergence_tolerance: real('Refinement stops at a change this small. Default: 1e-4.', { min: 0 }),
  metric_scale: choice('How the change is measured. Default: relative.', {
    relative: flag('Relative to the spread of each response.'),
    absolute: flag('In the units of the responses.'),
  }),
  max_function_evaluations: integer('Refinement stops before it would exceed this many runs.', { min: 1 }),
  sample_type: choice('How points are drawn, for fitting and for sampling the expansion. Default: lhs.', {
    lhs: flag('A Latin hypercube.'),
    random: flag('Independent draws.'),
  }),
};

export type BuildControls = Partial<Options<typeof buildControls>>;
export type ChaosOptions = Options<typeof chaosKeywords> & BuildControls;
export type CollocationOptions = Options<typeof collocationKeywords> & BuildControls;
export type TensorOptions = Extract<ChaosOptions['construction'], { kind: 'quadrature_order' }>;
export type SparseOptions = Extract<ChaosOptions['construction'], { kind: 'sparse_grid_level' }> & {
  readonly form?: 'nodal' | 'hierarchical';
};
export type OrderOptions = Options<typeof expansionOrder>;
export type RegressionOptions = Options<typeof regression>;
export type LeastInterpolationOptions = Options<typeof leastInterpolation>;
