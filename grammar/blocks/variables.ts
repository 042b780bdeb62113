import {
  choice,
  flag,
  group,
  integers,
  reals,
  string,
  strings,
  unsupported,
  type Options,
} from '../keyword.js';
import { aleatoryTypes } from './variables-aleatory.js';
import {
  categorical,
  descriptors,
  elementsPerVariable,
  initialIntegers,
  initialReals,
  initialStrings,
  integerElements,
  LOWER,
  realElements,
  stringElements,
  UPPER,
  variableType,
} from './variables-common.js';

const FOR_OPTIMISERS = 'only optimisers use it.';

const set = { elements_per_variable: elementsPerVariable, descriptors };
const integerSet = { ...set, elements: integerElements, categorical };
const stringSet = { ...set, elements: stringElements };
const realSet = { ...set, elements: realElements, categorical };

const adjacency = { adjacency_matrix: integers('Which elements are neighbours.').ignored(FOR_OPTIMISERS) };

const designTypes = {
  continuous_design: variableType('Real inputs that a designer chooses.', {
    initial_point: initialReals.alias('cdv_initial_point'),
    lower_bounds: reals(LOWER).alias('cdv_lower_bounds'),
    upper_bounds: reals(UPPER).alias('cdv_upper_bounds'),
    scale_types: strings('How to scale each.').alias('cdv_scale_types').ignored(FOR_OPTIMISERS),
    scales: reals('The scale of each.').alias('cdv_scales').ignored(FOR_OPTIMISERS),
    descriptors: descriptors.alias('cdv_descriptors'),
  }),
  discrete_design_range: variableType('Whole numbers that a designer chooses.', {
    initial_point: initialIntegers.alias('ddv_initial_point'),
    lower_bounds: integers(LOWER).alias('ddv_lower_bounds'),
    upper_bounds: integers(UPPER).alias('ddv_upper_bounds'),
    descriptors: descriptors.alias('ddv_descriptors'),
  }),
  discrete_design_set: group('Inputs that a designer chooses from lists.', {
    integer: variableType('Of whole numbers.', {
      ...integerSet,
      ...adjacency,
      initial_point: initialIntegers,
    }),
    string: variableType('Of strings.', { ...stringSet, ...adjacency, initial_point: initialStrings }),
    real: variableType('Of real numbers.', { ...realSet, ...adjacency, initial_point: initialReals }),
  }).sealed(),
};

const numIntervals = integers('How many intervals each has. Default: equal shares.', { min: 1 });
const intervalProbabilities = reals('The basic probability of each interval. Default: equal.');
const STARTS = 'Where each interval starts, variable after variable.';
const ENDS = 'Where each interval ends.';
const weighted = {
  set_probabilities: reals('The basic probability of each element. Default: equal.').alias('set_probs'),
};

const epistemicTypes = {
  continuous_interval_uncertain: variableType('Real inputs known only to lie in intervals.', {
    num_intervals: numIntervals.alias('iuv_num_intervals'),
    interval_probabilities: intervalProbabilities.alias('interval_probs', 'iuv_interval_probs'),
    lower_bounds: reals(STARTS).required(),
    upper_bounds: reals(ENDS).required(),
    initial_point: initialReals,
    descriptors: descriptors.alias('iuv_descriptors'),
  }).alias('interval_uncertain'),
  discrete_interval_uncertain: variableType('Whole numbers known only to lie in ranges.', {
    num_intervals: numIntervals,
    interval_probabilities: intervalProbabilities.alias(
      'interval_probs',
      'range_probabilities',
      'range_probs',
    ),
    lower_bounds: integers(STARTS).required(),
    upper_bounds: integers(ENDS).required(),
    initial_point: initialIntegers,
    descriptors,
  }),
  discrete_uncertain_set: group('Inputs known only to be among listed values.', {
    integer: variableType('Of whole numbers.', {
      ...integerSet,
      ...weighted,
      initial_point: initialIntegers,
    }),
    string: variableType('Of strings.', { ...stringSet, ...weighted, initial_point: initialStrings }),
    real: variableType('Of real numbers.', { ...realSet, ...weighted, initial_point: initialReals }),
  }).sealed(),
};

const stateTypes = {
  continuous_state: variableType('Real settings that most methods hold fixed.', {
    initial_state: initialReals.alias('csv_initial_state'),
    lower_bounds: reals(LOWER).alias('csv_lower_bounds'),
    upper_bounds: reals(UPPER).alias('csv_upper_bounds'),
    descriptors: descriptors.alias('csv_descriptors'),
  }),
  discrete_state_range: variableType('Whole-number settings that most methods hold fixed.', {
    initial_state: initialIntegers.alias('dsv_initial_state'),
    lower_bounds: integers(LOWER).alias('dsv_lower_bounds'),
    upper_bounds: integers(UPPER).alias('dsv_upper_bounds'),
    descriptors: descriptors.alias('dsv_descriptors'),
  }),
  discrete_state_set: group('Settings from lists, which most methods hold fixed.', {
    integer: variableType('Of whole numbers.', { ...integerSet, initial_state: initialIntegers }),
    string: variableType('Of strings.', { ...stringSet, initial_state: initialStrings }),
    real: variableType('Of real numbers.', { ...realSet, initial_state: initialReals }),
  }).sealed(),
};

const CONSTRAINT = 'Part of a linear constraint on the design variables.';
const constraintNumbers = reals(CONSTRAINT).ignored(FOR_OPTIMISERS);
const constraintWords = strings(CONSTRAINT).ignored(FOR_OPTIMISERS);

export const variablesBlock = group('The inputs of a model.', {
  id_variables: string('A name for models to point to.'),
  active: choice("Which variables the method varies, in place of the method's own choice.", {
    all: flag('Every variable.'),
    design: flag('The design variables.'),
    uncertain: flag('The aleatory and the epistemic variables.'),
    aleatory: flag('Those with probability distributions.'),
    epistemic: flag('Those given as intervals and uncertain sets.'),
    state: flag('The state variables.'),
  }),
  mixed: flag('Keep discrete variables discrete (the default).'),
  relaxed: unsupported('Declare the variables that may take any value as continuous ones.'),
  ...designTypes,
  ...aleatoryTypes,
  uncertain_correlation_matrix: reals(
    'The correlations of the aleatory variables, row by row, in the fixed order of their types.',
  ),
  ...epistemicTypes,
  ...stateTypes,
  linear_inequality_constraint_matrix: constraintNumbers,
  linear_inequality_lower_bounds: constraintNumbers,
  linear_inequality_upper_bounds: constraintNumbers,
  linear_inequality_scale_types: constraintWords,
  linear_inequality_scales: constraintNumbers,
  linear_equality_constraint_matrix: constraintNumbers,
  linear_equality_targets: constraintNumbers,
  linear_equality_scale_types: constraintWords,
  linear_equality_scales: constraintNumbers,
});

export type VariablesOptions = Options<typeof variablesBlock>;
