import { InputError } from '../../errors.js';
import { counted, listed } from '../../text.js';
import { formulaSimulator, variableInputs } from '../formulas/formula-simulator.js';
import { readFormulas, type Input } from '../formulas/formulas.js';
import { Graph } from '../formulas/graph.js';
import type { Signature, Simulator } from '../simulator.js';
import { TEST_FUNCTIONS, type TestFunction } from './test-functions.js';

const DOMAIN_ORDER = ['continuous', 'integer', 'real', 'string'];

/** x1, x2 and so on. As in Dakota, the continuous variables come first. */
function numbered({ variables }: Signature): Map<string, Input> {
  const positions = DOMAIN_ORDER.flatMap((wanted) =>
    variables.flatMap(({ domain }, i) => (domain === wanted ? [i] : [])),
  );
  return new Map(positions.map((position, k) => [`x${k + 1}`, { position }]));
}

function inputsOf(name: string, test: TestFunction, signature: Signature): Map<string, Input> {
  const { descriptors, defaults = {}, fewestVariables = 1 } = test;
  const n = signature.variables.length;
  if (n < fewestVariables)
    throw new InputError(`${name} needs at least ${counted(fewestVariables, 'variable')}`);
  if (!descriptors) return numbered(signature);
  const named = new Map([...variableInputs(signature)].filter(([known]) => descriptors.includes(known)));
  if (named.size === 0 && n === descriptors.length) {
    return new Map(descriptors.map((descriptor, position) => [descriptor, { position }]));
  }
  const absent = descriptors.filter((descriptor) => !named.has(descriptor) && !(descriptor in defaults));
  if (absent.length > 0) {
    throw new InputError(
      `${name} reads the variables ${listed(descriptors)}, but none is called ${listed(absent)}`,
    );
  }
  return named;
}

/** Throws an InputError if there is no such function, or if it does not fit the variables and responses. */
export function builtIn(
  identity: string,
  name: string,
  components: readonly string[],
  signature: Signature,
): Simulator {
  const test = TEST_FUNCTIONS.get(name);
  if (!test) {
    const known = [...TEST_FUNCTIONS.keys()].join(', ');
    throw new InputError(
      `'${name}' is not a built-in function (${known}). Give a module its extension, as in 'model.mjs', and run a program with 'fork'`,
    );
  }
  if (components.length > 0 && test.components && !test.components.includes(components[0])) {
    throw new InputError(`the analysis component of ${name} must be one of ${listed(test.components)}`);
  }
  if (signature.metadata.length > 0) throw new InputError(`${name} gives no metadata`);
  const inputs = inputsOf(name, test, signature);
  const m = signature.responses.length;
  const forms = test.forms({ n: signature.variables.length, component: components[0] });
  const form = forms.find(({ length }) => length === m);
  if (!form) {
    const counts = forms.map(({ length }) => length).join(' or ');
    throw new InputError(`${name} gives ${counts} responses, but the responses block has ${m}`);
  }
  const fixed = Object.entries(test.defaults ?? {}).filter(([descriptor]) => !inputs.has(descriptor));
  const formulas = [...fixed.map(([descriptor, value]) => `${descriptor} = ${value}`), ...form];
  const graph = new Graph();
  return formulaSimulator(
    identity,
    graph,
    readFormulas(graph, formulas, inputs, signature.responses),
    signature,
  );
}
