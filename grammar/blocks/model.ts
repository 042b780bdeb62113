import { flag, group, oneOf, reals, string, unsupported, type Options } from '../keyword.js';
import { nested } from './nested.js';
import { surrogate } from './surrogate.js';

const NO_SOLUTION_LEVELS = "uqx has no multilevel methods. To combine solvers, see 'smc_regression'.";
const NO_REDUCTION = "uqx has no reduced-space models. Screen the variables with 'psuade_moat' instead.";

export const modelBlock = group('What a method evaluates: a simulator, a surrogate or an inner study.', {
  id_model: string('A name for methods and other models to point to.'),
  type: oneOf({
    single: group('A simulator (the default).', {
      interface_pointer: string('The interface that runs it. Default: the last in the deck.'),
      solution_level_control: unsupported(NO_SOLUTION_LEVELS),
      solution_level_cost: reals("The cost of one run, in any unit that the deck's other models share.", {
        above: 0,
      }),
      cost_recovery_metadata: unsupported("Give the cost with 'solution_level_cost'."),
    }).alias('simulation'),
    surrogate,
    nested,
    active_subspace: unsupported(NO_REDUCTION).alias('subspace'),
    adapted_basis: unsupported(NO_REDUCTION),
    random_field: unsupported("Expand the field in the driver, or see 'principal_components'."),
  }).default('single'),
  variables_pointer: string('Its variables block. Default: the last in the deck.'),
  responses_pointer: string('Its responses block. Default: the last in the deck.'),
  hierarchical_tagging: flag('Tag files with the numbers of the outer evaluations too.').ignored(
    'evaluation numbers already run on across inner studies, so every tag is unique.',
  ),
});

export type ModelOptions = Options<typeof modelBlock>;
