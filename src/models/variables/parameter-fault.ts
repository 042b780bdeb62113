import { InputError } from '../../errors.js';

/** A variable's parameters are not valid. The message reads on from the variable's name. */
export class ParameterFault extends InputError {
  constructor(
    readonly keyword: string,
    message: string,
    readonly remedy?: string,
  ) {
    super(message);
  }
}

/** A fault if one of the values of `keyword` fails a test. `need` says what the test asks for. */
export function demand(keyword: string, value: number, holds: boolean, need: string, remedy?: string): void {
  if (!holds)
    throw new ParameterFault(keyword, `has ${value} in '${keyword}', which must be ${need}`, remedy);
}

export function demandFinite(keyword: string, value: number): number {
  demand(keyword, value, Number.isFinite(value), 'finite');
  return value;
}

export function demandOrdered(lower: number, upper: number): void {
  if (lower <= upper && lower < Infinity && upper > -Infinity) return;
  throw new ParameterFault('lower_bounds', `has the lower bound ${lower} above its upper bound ${upper}`);
}
