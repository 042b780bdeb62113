import { choice, flag, group, integer, oneOf, string, type Options } from '../keyword.js';
import { methods } from '../methods/index.js';
import { otherMethods } from '../methods/other.js';

export const methodBlock = group('What to compute.', {
  id_method: string('A name for the environment and for models to point to.'),
  model_pointer: string('The model to run on. Default: the last in the deck.'),
  output: choice('How much Dakota prints.', {
    debug: flag('Everything.'),
    verbose: flag('More than normal.'),
    normal: flag('The default.'),
    quiet: flag('Less than normal.'),
    silent: flag('The least.'),
  }).ignored('uqx prints one summary; --quiet drops the progress and notes, and --json has every figure.'),
  final_solutions: integer('How many designs an optimiser returns.', { min: 0 }).ignored(
    'only optimisers use it.',
  ),
  algorithm: oneOf({ ...methods, ...otherMethods }).required(),
});

export type MethodOptions = Options<typeof methodBlock>;
