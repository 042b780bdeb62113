import { InputError } from '../../errors.js';
import { listed } from '../../text.js';
import { Graph } from './graph.js';
import { CONSTANTS } from './operations.js';
import { fold, parseStatement } from './parse.js';

/** A name that formulas may use: a column of the points. With `labels`, it holds an index into them. */
export interface Input {
  readonly position: number;
  readonly labels?: readonly string[];
}

/** A node of the graph, or a quoted string, which can only be compared with a string variable. */
type Term = { readonly node: number; readonly labels?: readonly string[] } | string;

function labelIndex(label: string, other: Term): number {
  const labels = typeof other === 'string' ? undefined : other.labels;
  if (!labels) throw new InputError(`"${label}" can only be compared with a string variable`);
  if (!labels.includes(label)) throw new InputError(`"${label}" is not one of ${listed(labels)}`);
  return labels.indexOf(label);
}

function nodeOf(graph: Graph, term: Term): number {
  if (typeof term !== 'string' && !term.labels) return term.node;
  throw new InputError('a string can only be compared, with == or !=, as in material == "steel"');
}

function combine(graph: Graph, name: string, terms: Term[]): Term {
  const comparesLabel = ['==', '!='].includes(name) && terms.some((term) => typeof term === 'string');
  const operands = terms.map((term, k) => {
    if (!comparesLabel) return nodeOf(graph, term);
    return typeof term === 'string' ? graph.constant(labelIndex(term, terms[1 - k])) : term.node;
  });
  return { node: graph.call(name, operands) };
}

/**
 * Adds formulas to a graph, and gives the node of each response. `name = expression` defines a name for
 * later formulas, which may be a response. Bare expressions are the remaining responses, in order.
 */
export function readFormulas(
  graph: Graph,
  formulas: readonly string[],
  inputs: ReadonlyMap<string, Input>,
  responses: readonly string[],
): number[] {
  const scope = new Map<string, Term>();
  for (const [name, { position, labels }] of inputs) scope.set(name, { node: graph.input(position), labels });
  const lookUp = (name: string): Term => {
    const constant = CONSTANTS.get(name);
    const term = scope.get(name) ?? (constant === undefined ? undefined : { node: graph.constant(constant) });
    if (term !== undefined) return term;
    const odd = [...scope.keys()].find((known) => known.startsWith(name) && /[^\w.]/.test(known));
    const remedy = odd ? `write \`${odd}\` between backquotes` : `the names are ${listed([...scope.keys()])}`;
    throw new InputError(`'${name}' is not defined; ${remedy}`);
  };

  const bare: number[] = [];
  for (const formula of formulas) {
    try {
      const { target, expression } = parseStatement(formula);
      const term = fold<Term>(
        expression,
        (leaf) => {
          if (leaf.kind === 'name') return lookUp(leaf.name);
          return typeof leaf.value === 'string' ? leaf.value : { node: graph.constant(leaf.value) };
        },
        (name, terms) => combine(graph, name, terms),
      );
      if (target === undefined) bare.push(nodeOf(graph, term));
      else if (scope.has(target)) throw new InputError(`'${target}' is already defined`);
      else scope.set(target, { node: nodeOf(graph, term) });
    } catch (error) {
      throw error instanceof InputError
        ? new InputError(`in the formula '${formula}': ${error.message}`)
        : error;
    }
  }

  const unnamed = responses.filter((name) => !scope.has(name));
  if (bare.length === responses.length) return bare;
  if (bare.length !== unnamed.length) {
    const wanted = unnamed.length ? `${unnamed.length} are needed, for ${listed(unnamed)}` : 'none is needed';
    throw new InputError(`there are ${bare.length} formulas without a name, but ${wanted}`);
  }
  return responses.map((name) =>
    scope.has(name) ? nodeOf(graph, lookUp(name)) : bare[unnamed.indexOf(name)],
  );
}
