import { InputError } from '../../errors.js';
import { ParameterFault } from './parameter-fault.js';
import { PARAMETRIC_TYPES } from './parametric.js';
import type { Variable } from './variable.js';

/** The variable with some of its `parameters` changed. Throws an InputError if they are not valid. */
export function withParameters(variable: Variable, changes: Variable['parameters']): Variable {
  const { descriptor, type, initial, initialGiven } = variable;
  const build = PARAMETRIC_TYPES[type];
  if (!build)
    throw new InputError(`'${descriptor}' is a ${type} variable, which has no parameters to change`);
  const parameters = { ...variable.parameters, ...changes };
  try {
    const support = build(parameters);
    return { ...variable, distribution: undefined, ...support, ...(initialGiven && { initial }), parameters };
  } catch (error) {
    throw error instanceof ParameterFault ? new InputError(`'${descriptor}' ${error.message}`) : error;
  }
}
