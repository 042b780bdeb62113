// Sequences of rules in which each holds the nodes of the one before. nested-rules.py writes the table.
import { HERMITE, LEGENDRE, type Polynomials } from '../polynomials/orthogonal.js';
import type { Rule } from './gauss.js';
import table from './nested-rules.json' with { type: 'json' };

function unfold({ nodes, rules }: typeof table.patterson): Rule[] {
  return rules.map(({ precision, weights }) => ({
    precision,
    nodes: weights.flatMap((_, i) => (i === 0 ? 0 : [-nodes[i], nodes[i]])),
    weights: weights.flatMap((weight, i) => (i === 0 ? weight : [weight, weight])),
  }));
}

const NESTED = new Map([
  [LEGENDRE.family, unfold(table.patterson)],
  [HERMITE.family, unfold(table.genzKeister)],
]);

/** Gauss-Patterson rules for a uniform variable, Genz-Keister rules for a normal one, and none for others. */
export function nestedRules({ family }: Polynomials): readonly Rule[] {
  return NESTED.get(family) ?? [];
}
