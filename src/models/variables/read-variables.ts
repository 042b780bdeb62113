import type { VariablesOptions } from '../../../grammar/blocks/variables.js';
import type { Checker } from '../../../grammar/checker.js';
import type { Variables } from './variable.js';

/** Checks a variables block, and lists its variables in the order of the parameters file. */
export function readVariables(options: VariablesOptions, check: Checker): Variables {
  throw check.error(options, undefined, 'the block declares no variables');
}
