// Sparse regression: where to stop on a solver's path, and which candidate terms to offer it.
import { keyOf, type MultiIndex } from '../../../numerics/polynomials/multi-index.js';
import { ActiveSet, inOrder, matchingPursuit, type Path } from '../../../numerics/regression/path.js';
import { range, stack } from '../../../numerics/vector.js';
import type { Equations, Fit } from './equations.js';
import { mostTerms, type Adaptation, type Terms } from './terms.js';

export interface Sparse {
  readonly equations: Equations;
  readonly values: Float64Array;
  readonly path: Path;
  readonly tolerance: number;
  /** The elastic net's weight on the squared coefficients. */
  readonly penalty: number;
  readonly maxSteps: number;
}

/** A fit chosen by its score. `perfect` if only round-off is left, so that no other can do better. */
type Scored = Fit & { readonly members: readonly number[]; readonly perfect: boolean };

/** The elastic net is the LASSO with one more row for each coefficient, which asks it to be zero. */
function start({ equations, values, penalty }: Sparse, terms: readonly MultiIndex[]): ActiveSet {
  const columns = equations.columns(terms);
  const observed = values.length;
  if (penalty === 0) return new ActiveSet({ columns, values, observed });
  const padded = (column: Float64Array, j: number): Float64Array =>
    stack([column, new Float64Array(terms.length).fill(j > 0 ? Math.sqrt(penalty) : 0, j, j + 1)]);
  return new ActiveSet({ columns: columns.map(padded), values: padded(values, 0), observed });
}

function workOf({ problem, members }: ActiveSet, steps: number): number {
  return problem.values.length * (steps + 10) * (2 * problem.columns.length + 3 * members.length);
}

/** Follows the path until the residual is down to the tolerance. */
export function* endOfPath(sparse: Sparse, terms: readonly MultiIndex[]): Generator<void, Fit> {
  const set = start(sparse, terms);
  const path = sparse.path(set, sparse.tolerance);
  let steps = 0;
  let coefficients: Float64Array | undefined;
  for (; !coefficients && steps < sparse.maxSteps; steps++) {
    coefficients = path.next().value ?? undefined;
    yield;
  }
  return {
    terms: set.members.map((j) => terms[j]),
    coefficients: coefficients ?? set.coefficients(),
    leaveOneOut: set.selectionScore(),
    work: workOf(set, steps),
  };
}

/** The set whose least-squares fit scores best, along a path that begins with the columns `given`. */
function* bestSet(
  sparse: Sparse,
  terms: readonly MultiIndex[],
  follow: Path,
  given: readonly number[] = [],
): Generator<void, Scored> {
  const set = start(sparse, terms);
  for (const column of given) set.add(column);
  const path = follow(set, sparse.tolerance);
  const patience = Math.max(20, sparse.values.length / 20);
  const snapshot = (leaveOneOut: number): Scored => ({
    terms: set.members.map((j) => terms[j]),
    members: [...set.members],
    coefficients: set.coefficients(),
    leaveOneOut,
    perfect: Number.isFinite(leaveOneOut) && set.residualNorm() <= set.floor,
    work: 0,
  });
  let best = snapshot(set.selectionScore());
  let step = given.length;
  for (
    let idle = 0;
    step < sparse.maxSteps && idle < patience && !best.perfect && !path.next().done;
    step++
  ) {
    const score = set.selectionScore();
    idle = score < best.leaveOneOut ? 0 : idle + 1;
    if (idle === 0) best = snapshot(score);
    yield;
  }
  return { ...best, work: workOf(set, step) };
}

const MOST_REVISIONS = 5;

/**
 * The best least-squares fit on the solver's path (Blatman and Sudret's hybrid), then revised: early choices
 * that later ones made useless are dropped, and the room is offered to the other terms again.
 */
export function* bestOnPath(sparse: Sparse, terms: readonly MultiIndex[]): Generator<void, Scored> {
  let best = yield* bestSet(sparse, terms, sparse.path);
  for (let round = 0; round < MOST_REVISIONS; round++) {
    const { members, coefficients, leaveOneOut } = best;
    const bySize = range(members.length)
      .slice(1)
      .sort((a, b) => Math.abs(coefficients[b]) - Math.abs(coefficients[a]));
    const pruned = yield* bestSet(sparse, terms, inOrder(bySize.map((i) => members[i])));
    best = better(
      best,
      pruned.perfect ? pruned : yield* bestSet(sparse, terms, matchingPursuit, pruned.members.slice(1)),
    );
    if (best.perfect || !(best.leaveOneOut < 0.8 * leaveOneOut)) break;
  }
  return best;
}

function better(best: Scored, other: Scored): Scored {
  return { ...(other.leaveOneOut < best.leaveOneOut ? other : best), work: best.work + other.work };
}

/** The best fit among the bases of every order from `lowest` up. */
export function* bestOrder(
  sparse: Sparse,
  { list, degree, order }: Terms,
  lowest: number,
): Generator<void, Fit> {
  const upTo = (most: number): MultiIndex[] => list.filter((term) => degree(term) <= most);
  let best = yield* bestOnPath(sparse, upTo(lowest));
  for (let next = lowest + 1; next <= order && !best.perfect; next++) {
    best = better(best, yield* bestOnPath(sparse, upTo(next)));
  }
  return best;
}

function lowered(term: MultiIndex): MultiIndex[] {
  return term.flatMap((degree, k) => (degree > 0 ? [term.with(k, degree - 1)] : []));
}

/** The terms with all their ancestors, and then ever more of the terms whose parents are all present. */
function* neighbourhoods({ bases }: Equations, terms: readonly MultiIndex[]): Generator<MultiIndex[]> {
  const found = new Map(terms.map((term) => [keyOf(term), term]));
  for (const term of found.values()) for (const parent of lowered(term)) found.set(keyOf(parent), parent);
  for (;;) {
    const children = [...found.values()]
      .flatMap((term) =>
        term.flatMap((degree, k) => (degree + 1 < bases[k].count ? [term.with(k, degree + 1)] : [])),
      )
      .filter((child) => lowered(child).every((parent) => found.has(keyOf(parent))));
    for (const child of children) found.set(keyOf(child), child);
    yield [...found.values()];
  }
}

/** Basis selection: the candidates grow around the terms in use for as long as that lowers the error. */
export function* adaptBasis(
  sparse: Sparse,
  first: Scored,
  { advancements, soft_convergence_limit }: Pick<Adaptation, 'advancements' | 'soft_convergence_limit'>,
  admits: (term: MultiIndex) => boolean = () => true,
): Generator<void, Fit> {
  const most = mostTerms(sparse.values.length, sparse.equations.bases.length);
  let best = first;
  let latest = first;
  for (let idle = 0; idle < soft_convergence_limit && !best.perfect;) {
    let round: Scored = { ...latest, leaveOneOut: Infinity, work: 0 };
    let advanced = 0;
    for (const terms of neighbourhoods(sparse.equations, latest.terms)) {
      if (terms.length > most) break;
      round = better(round, yield* bestOnPath(sparse, terms.filter(admits)));
      if (++advanced === advancements) break;
    }
    idle = round.leaveOneOut < 0.99 * best.leaveOneOut ? 0 : idle + 1;
    [best, latest] = [better(best, round), round];
  }
  return best;
}
