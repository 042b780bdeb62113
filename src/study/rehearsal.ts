// A method that fits a surrogate can use recorded runs that it would not have chosen itself, but has to be told
// before it starts. So its replay is rehearsed first, as far as the first run that is not on record.
import type { Evaluator } from '../models/simulation/evaluator.js';
import type { BoundMethod } from './builder.js';

class Unrecorded extends Error {
  constructor(readonly unused: number) {
    super();
  }
}

/** Whether the method would pass over recorded runs of `evaluator`, and pay for others. Nothing is run. */
export async function leavesRecord(
  method: BoundMethod,
  evaluator: Evaluator,
  all: readonly Evaluator[],
): Promise<boolean> {
  for (const one of all) {
    one.beforeRuns = (unused) => {
      throw new Unrecorded(one === evaluator ? unused : 0);
    };
  }
  try {
    await method.run();
    return false;
  } catch (error) {
    // Any other error comes again in the study itself.
    return error instanceof Unrecorded && error.unused > 0;
  } finally {
    for (const one of all) one.rewind();
  }
}
