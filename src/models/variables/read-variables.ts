import type { VariablesOptions } from '../../../grammar/blocks/variables.js';
import { Refusal, type Checker } from '../../../grammar/checker.js';
import { range } from '../../numerics/vector.js';
import { declarations, type Declaration } from './declarations.js';
import { show } from './listed.js';
import { demandFinite, ParameterFault } from './parameter-fault.js';
import { readCorrelation } from './read-correlation.js';
import { listOf, readerOf, requireLengths } from './read-lists.js';
import type { Support, Variable, Variables } from './variable.js';

/** Of one type. A wrong list of a thousand values would otherwise bury the other errors. */
const MOST_COMPLAINTS = 5;

/** The deck's initial value as a number. It must be an element of a set, but may lie outside mere bounds. */
function initialValue(
  keyword: string,
  given: number | string,
  { lower, upper, elements, labels }: Support,
  warn: (keyword: string, message: string) => void,
): number {
  const value = typeof given === 'string' ? (labels?.indexOf(given) ?? -1) : demandFinite(keyword, given);
  if (elements && !elements.includes(value)) {
    const shown = (labels ?? elements).slice(0, 10).map(show).join(', ');
    const remedy = `Choose from ${shown}${elements.length > 10 ? ' and the rest' : ''}.`;
    throw new ParameterFault(keyword, `starts at ${show(given)}, which is not one of its values`, remedy);
  }
  if (value < lower || value > upper)
    warn(keyword, `starts at ${value}, outside its bounds ${lower} to ${upper}`);
  return value;
}

function checkDescriptor(descriptor: string, taken: Set<string>): void {
  if (!/^\S+$/.test(descriptor)) {
    throw new ParameterFault(
      'descriptors',
      'cannot be a descriptor: it must be one word',
      'White space separates the fields of parameters files and tables.',
    );
  }
  if (taken.has(descriptor)) {
    throw new ParameterFault('descriptors', 'names two variables', 'Give each its own descriptor.');
  }
  taken.add(descriptor);
}

function readDeclaration(declaration: Declaration, taken: Set<string>, check: Checker): Variable[] {
  const { type, role, domain, prefix, options } = declaration;
  const start = role === 'state' ? 'initial_state' : 'initial_point';
  const [read] = all([
    () => readerOf(declaration, check),
    () => requireLengths(options, [start, 'descriptors'], options.value, 'variable', check),
  ] as const);
  const refusals: Refusal[] = [];
  let warnings = 0;

  function readOne(i: number): Variable | [] {
    const descriptor = options.descriptors?.[i] ?? `${prefix}_${i + 1}`;
    const warn = (keyword: string, message: string): void => {
      if (warnings++ < MOST_COMPLAINTS) check.warning(options, keyword, `'${descriptor}' ${message}`);
    };
    try {
      checkDescriptor(descriptor, taken);
      const variable = { descriptor, type, role, domain, parameters: {}, ...read(i, warn) };
      const given = listOf(options, start)?.[i];
      if (given === undefined) return variable;
      return { ...variable, initial: initialValue(start, given, variable, warn), initialGiven: true };
    } catch (error) {
      if (!(error instanceof ParameterFault)) throw error;
      refusals.push(check.error(options, error.keyword, `'${descriptor}' ${error.message}`, error.remedy));
      return [];
    }
  }

  const variables = range(options.value).flatMap((i) =>
    refusals.length < MOST_COMPLAINTS ? readOne(i) : [],
  );
  if (refusals.length > 0) throw refusals[0];
  return variables;
}

type Returns<Steps> = { [K in keyof Steps]: Steps[K] extends () => infer T ? T : never };

/** Takes every step even if some are refused, so that all errors are shown at once. */
function all<Steps extends readonly (() => unknown)[]>(steps: Steps): Returns<Steps> {
  const results = steps.map((step) => {
    try {
      return step();
    } catch (error) {
      if (error instanceof Refusal) return error;
      throw error;
    }
  });
  const refusal = results.find((result) => result instanceof Refusal);
  if (refusal) throw refusal;
  return results as Returns<Steps>;
}

/** Checks a variables block, and lists its variables in the order of the parameters file. */
export function readVariables(block: VariablesOptions, check: Checker): Variables {
  const taken = new Set<string>();
  const list = all(
    declarations(block).map((declared) => () => readDeclaration(declared, taken, check)),
  ).flat();
  if (list.length === 0) {
    throw check.error(block, undefined, 'the block declares no variables', "See 'uqx help variables'.");
  }
  return { list, view: block.active, correlation: readCorrelation(block, list, check), block };
}
