// A ladder is the sequence of ever finer approximations along one variable. A grid picks a rung of each.
import { memoised } from '../../../numerics/memoised.js';
import { amplification, hermite, lagrange } from '../../../numerics/polynomials/barycentric.js';
import type { Basis } from '../../../numerics/polynomials/basis.js';
import { difference, LineMap, projection, type LineRule } from '../../../numerics/polynomials/line-map.js';
import { Multiwavelets } from '../../../numerics/polynomials/multiwavelets.js';
import type { Polynomials } from '../../../numerics/polynomials/orthogonal.js';
import { spansOfWidth, spline } from '../../../numerics/polynomials/splines.js';
import { gaussRule, type Rule } from '../../../numerics/quadrature/gauss.js';
import { nestedRules } from '../../../numerics/quadrature/nested.js';
import { range } from '../../../numerics/vector.js';

export interface Rung {
  readonly size: number;
  /** How many of its nodes no lower rung has. */
  readonly fresh: number;
  readonly precision: number;
}

/** Increments that each refine an earlier one, from the constant at 0. */
export interface Hierarchy {
  readonly basis: Basis;
  finer(entry: number): number[];
  coarser(entry: number): number;
  increment(entry: number): LineRule;
}

export interface Ladder extends Hierarchy {
  readonly rungs: readonly Rung[];
  rule(rung: number): LineRule;
}

export type Approximation = 'projection' | 'lagrange' | 'hermite';

function ladder(basis: Basis, rungs: readonly Rung[], make: (rung: number) => LineRule): Ladder {
  const rule = memoised(make);
  return {
    basis,
    rungs,
    rule,
    finer: (rung) => (rung + 1 < rungs.length ? [rung + 1] : []),
    coarser: (rung) => rung - 1,
    increment: memoised((rung) => (rung === 0 ? rule(0) : difference(rule(rung), rule(rung - 1)))),
  };
}

/**
 * Interpolation on the larger nested rules magnifies errors in the data: 2400 times on Patterson's 63
 * nodes, and far more with slopes. Past these limits a rung is projected, or its slopes are left out.
 */
const MOST_AMPLIFICATION = { values: 30, slopes: 1e4 };

function approximate(polynomials: Polynomials, rule: Rule, approximation: Approximation): LineRule {
  const { nodes } = rule;
  if (approximation === 'hermite' && 2 * nodes.length <= Math.min(polynomials.count, 128)) {
    const both = hermite(polynomials, nodes);
    if (amplification(both.correction?.values ?? both.values) <= MOST_AMPLIFICATION.slopes) return both;
  }
  if (approximation !== 'projection' && nodes.length < 64) {
    const values = lagrange(polynomials, nodes);
    if (amplification(values) <= MOST_AMPLIFICATION.values) return { values };
  }
  return { values: projection(polynomials, rule) };
}

/**
 * Nested rules where they are wanted and exist, then Gauss rules. A sparse grid takes only odd Gauss rules,
 * and no slope at its centre, which neighbouring grids would each count as the same cross term.
 */
export function polynomialLadder(
  polynomials: Polynomials,
  approximation: Approximation,
  nested: boolean,
  sparse: boolean,
): Ladder {
  const tabled = nested ? nestedRules(polynomials) : [];
  const rungs = tabled.map(({ nodes, precision }, r) => ({
    size: nodes.length,
    fresh: nodes.length - (tabled[r - 1]?.nodes.length ?? 0),
    precision,
  }));
  const step = sparse || tabled.length > 0 ? 2 : 1;
  for (
    let size = rungs.length > 0 ? rungs[rungs.length - 1].size + step : 1;
    size <= polynomials.count;
    size += step
  ) {
    rungs.push({
      size,
      fresh: polynomials.symmetric && size > 1 ? size - (size % 2) : size,
      precision: 2 * size - 1,
    });
  }
  return ladder(polynomials, rungs, (rung) =>
    approximate(
      polynomials,
      tabled[rung] ?? gaussRule(polynomials, rungs[rung].size),
      sparse && rung === 0 ? 'projection' : approximation,
    ),
  );
}

const CENTRE: LineRule = { values: new LineMap().add(0, 0, 1) };
const MOST_CELLS = 2 ** 14;

/** The centre, then splines on `cells` equal cells, halved at each further rung. */
export function splineLadder(cubic: boolean, cells: number): Ladder {
  const basis = new Multiwavelets(cubic ? 4 : 2, cells);
  const sizes = [1, ...range(15).map((r) => cells * 2 ** r + 1)].filter((size) => size <= MOST_CELLS + 1);
  // A level asks for as many nodes as it would of a Gauss rule.
  const rungs = sizes.map((size, r) => ({
    size,
    fresh: size - (sizes[r - 1] ?? 0),
    precision: 2 * size - 1,
  }));
  return ladder(basis, rungs, (rung) =>
    rung === 0 ? CENTRE : spline(basis, spansOfWidth(basis, 2 ** (1 - rung))),
  );
}

/** The increments of a two-cell spline ladder, node by node: 1 adds both ends, and n > 1 halves the span n. */
export function splineTree(cubic: boolean): Hierarchy {
  const basis = new Multiwavelets(cubic ? 4 : 2, 2);
  return {
    basis,
    finer: (node) => (node === 0 ? [1] : node < 2 ** 40 ? [2 * node, 2 * node + 1] : []),
    coarser: (node) => Math.floor(node / 2),
    increment: memoised((node) => {
      if (node === 0) return CENTRE;
      const span = basis.span(node);
      return difference(spline(basis, basis.parts(span)), node === 1 ? CENTRE : spline(basis, [span]));
    }),
  };
}

/** The entries of `splineTree` that make up a rung of the ladder. */
export function treeNodes(rung: number): number[] {
  return rung === 0 ? [0] : range(2 ** (rung - 1)).map((i) => 2 ** (rung - 1) + i);
}
