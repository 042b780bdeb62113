import type { Checker } from '../../grammar/checker.js';
import type { Model } from './model.js';

/** Refuses a model that has no gradients. `keyword` is the one that needs them, if the owner itself does not. */
export function requireGradients<T extends object>(
  owner: T,
  keyword: (keyof T & string) | undefined,
  { model, check }: { model: Model; check: Checker },
): void {
  if (model.responses.gradients !== 'none') return;
  const cause = `${keyword ? `'${keyword}'` : 'this'} needs gradients, and the responses have 'no_gradients'`;
  throw check.error(
    owner,
    keyword,
    cause,
    "Put 'numerical_gradients' or 'analytic_gradients' in the responses block.",
  );
}
