import { flag, group, integer, integers, oneOf, reals, string, strings, type Options } from '../keyword.js';
import { calibrationData } from './calibration-data.js';

const OPTIMISERS_ONLY = 'only optimisers use it.';
const CALIBRATION_ONLY = 'only calibration terms are placed by coordinates.';
const count = { min: 0, max: 1_000_000 };

const lengths = integers('The number of values in each field.', { min: 1, max: 1_000_000 })
  .alias('field_lengths')
  .required();
const coordinateCounts = integers('The number of coordinates that place each value.', { min: 0 });
const readCoordinates = flag("Read each field's coordinates from DESCRIPTOR.coords.");
const placedFields = {
  lengths,
  num_coordinates_per_field: coordinateCounts,
  read_field_coordinates: readCoordinates,
};
const plainFields = {
  lengths,
  num_coordinates_per_field: coordinateCounts.ignored(CALIBRATION_ONLY),
  read_field_coordinates: readCoordinates.ignored(CALIBRATION_ONLY),
};
const scalars = integer('The number of single-valued responses.', count);
const fields = integer('The number of responses that are vectors.', count);

const forOptimisers = reals('A setting for optimisers.').ignored(OPTIMISERS_ONLY);
const scaleTypes = strings('How an optimiser scales the responses.').ignored(OPTIMISERS_ONLY);
const constraints = {
  nonlinear_inequality_constraints: integer('Further responses, after the primary ones.', count)
    .alias('num_nonlinear_inequality_constraints')
    .with({
      lower_bounds: forOptimisers.alias('nonlinear_inequality_lower_bounds'),
      upper_bounds: forOptimisers.alias('nonlinear_inequality_upper_bounds'),
      scale_types: scaleTypes.alias('nonlinear_inequality_scale_types'),
      scales: forOptimisers.alias('nonlinear_inequality_scales'),
    }),
  nonlinear_equality_constraints: integer('Further responses, after the inequality constraints.', count)
    .alias('num_nonlinear_equality_constraints')
    .with({
      targets: forOptimisers.alias('nonlinear_equality_targets'),
      scale_types: scaleTypes.alias('nonlinear_equality_scale_types'),
      scales: forOptimisers.alias('nonlinear_equality_scales'),
    }),
};

const stepScale = oneOf({
  relative: flag("Steps are a fraction of the variable's value, taken as at least 0.01 (the default)."),
  absolute: flag('Steps are used as given.'),
  bounds: flag("Steps are a fraction of the variable's range."),
}).default('relative');
const scheme = oneOf({
  forward: flag('One-sided differences (the default).'),
  central: flag('Two-sided differences: twice the runs, and second-order accuracy.'),
}).default('forward');
const stepSizes = reals('The step: one for all variables, or one for each. Default 0.001.', { above: 0 });

const gradientDifferences = {
  method_source: flag("Introduces 'dakota' or 'vendor'."),
  source: oneOf({
    dakota: group("uqx's own finite differences (the default).", {
      ignore_bounds: flag("Let steps leave the variables' bounds."),
      scale: stepScale,
    }),
    vendor: flag("An optimiser's own differences.").ignored('uqx takes all finite differences itself.'),
  }),
  interval_type: flag("Introduces 'forward' or 'central'."),
  scheme,
  fd_step_size: stepSizes.alias('fd_gradient_step_size'),
};
const hessianSteps = { fd_step_size: stepSizes.alias('fd_hessian_step_size') };
const secantUpdate = oneOf({
  bfgs: group('Broyden-Fletcher-Goldfarb-Shanno updates.', {
    damped: flag(
      "Damp an update that would lose positive definiteness, by Powell's rule, instead of skipping it.",
    ),
  }),
  sr1: flag('Symmetric rank-one updates.'),
}).required();
const responseNumbers = integers('The responses to treat this way, counted from 1.', { min: 1 });

export const responsesBlock = group('The outputs of a model, and the derivatives on offer.', {
  id_responses: string('A name for models to point to.'),
  descriptors: strings('A name for each scalar response, field and constraint.').alias(
    'response_descriptors',
  ),
  functions: oneOf({
    response_functions: integer('The number of responses; a field counts as one.', count)
      .alias('num_response_functions')
      .with({
        scalar_responses: scalars.alias('num_scalar_responses'),
        field_responses: fields.alias('num_field_responses').with(plainFields),
      }),
    objective_functions: integer('The number of objectives, which uqx treats as plain responses.', count)
      .alias('num_objective_functions')
      .with({
        sense: strings('Whether to minimise or maximise.').ignored(OPTIMISERS_ONLY),
        primary_scale_types: scaleTypes.alias('objective_function_scale_types'),
        primary_scales: forOptimisers.alias('objective_function_scales'),
        weights: forOptimisers.alias('multi_objective_weights'),
        scalar_objectives: scalars.alias('num_scalar_objectives'),
        field_objectives: fields.alias('num_field_objectives').with(plainFields),
        ...constraints,
      }),
    calibration_terms: integer('The number of responses to compare with observations.', count)
      .alias('least_squares_terms', 'num_least_squares_terms')
      .with({
        scalar_calibration_terms: scalars,
        field_calibration_terms: fields.with(placedFields),
        ...calibrationData,
        ...constraints,
      }),
  }).required(),
  gradients: oneOf({
    no_gradients: flag('No gradients are available.'),
    analytic_gradients: flag('The simulator returns gradients.'),
    numerical_gradients: group('Gradients by finite differences.', gradientDifferences),
    mixed_gradients: group('Some gradients from the simulator, the rest by finite differences.', {
      id_numerical_gradients: responseNumbers.required(),
      id_analytic_gradients: responseNumbers.required(),
      ...gradientDifferences,
    }),
  }).default('no_gradients'),
  hessians: oneOf({
    no_hessians: flag('No Hessians are available.'),
    analytic_hessians: flag('The simulator returns Hessians.'),
    numerical_hessians: group('Hessians by differences of analytic gradients, or else of values.', {
      ...hessianSteps,
      scale: stepScale,
      scheme,
    }),
    quasi_hessians: group('Hessians built up from successive gradients.', { update: secantUpdate }),
    mixed_hessians: group('A source of Hessians for each response.', {
      id_numerical_hessians: responseNumbers.with(hessianSteps),
      scale: stepScale,
      scheme,
      id_quasi_hessians: responseNumbers.with({ update: secantUpdate }),
      id_analytic_hessians: responseNumbers,
    }),
  }).default('no_hessians'),
  metadata: strings('Names of further numbers that follow the responses in a results file.'),
});

export type ResponsesOptions = Options<typeof responsesBlock>;
