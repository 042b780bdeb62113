// Which inner variable, or which parameter of one, each outer variable sets.
import type { MappingOptions } from '../../../grammar/blocks/nested.js';
import type { Checker } from '../../../grammar/checker.js';
import { counted, listed } from '../../text.js';
import { activePositions } from '../restrict.js';
import type { Variable, Variables, View } from '../variables/variable.js';
import { lognormalForm, parameterNamed, parameterNames } from '../variables/insertion.js';

/** Positions are those in the two lists of variables. */
export interface Link {
  readonly outer: number;
  readonly inner: number;
  /** Left out, the value itself is set. */
  readonly parameter?: string;
  /** Matched by type: the inner variable takes the outer one's name and bounds as well. */
  readonly adopted?: boolean;
}

export interface Sides {
  readonly outer: Variables;
  readonly inner: Variables;
  /** Whether the outer responses are objectives or calibration terms, which makes the design variables active. */
  readonly designing: boolean;
  /** Whether an optional interface may be all that uses an outer variable. */
  readonly spare: boolean;
}

const PRIMARY = 'primary_variable_mapping';
const SECONDARY = 'secondary_variable_mapping';

/** The outer variables that the mapping lists: those of the view that has as many as it has entries. */
function mappedPositions(options: MappingOptions, { outer, designing }: Sides, check: Checker): number[] {
  const count = options[PRIMARY]?.length;
  if (count === undefined) return [];
  const views: View[] = ['all', 'uncertain', 'epistemic', 'aleatory', 'design', 'state'];
  if (designing) views.unshift('design');
  const fitting = views.filter((view) => activePositions(outer, view).length === count);
  const ambiguous = !outer.view && fitting[0] === 'epistemic' && fitting[1] === 'aleatory';
  if (fitting.length > 0 && !ambiguous) return activePositions(outer, fitting[0]);
  const names = activePositions(outer, 'all').map((i) => outer.list[i].descriptor);
  throw check.error(
    options,
    PRIMARY,
    ambiguous
      ? `'${PRIMARY}' could be meant for the aleatory outer variables or for the epistemic ones`
      : `'${PRIMARY}' has ${counted(count, 'entry', 'entries')} for the outer variables ${listed(names)}`,
    "Give one for each active outer variable, and say which are active with 'active' in their block.",
  );
}

function namedLink(
  options: MappingOptions,
  { inner }: Sides,
  outer: number,
  k: number,
  check: Checker,
): Link {
  const name = options[PRIMARY]?.[k];
  const position = inner.list.findIndex(({ descriptor }) => descriptor === name);
  if (position < 0) {
    const names = inner.list.map(({ descriptor }) => descriptor);
    throw check.error(
      options,
      PRIMARY,
      `the inner model has no variable '${name}'`,
      `It has ${listed(names, 'and', 12)}.`,
    );
  }
  const word = options[SECONDARY]?.[k];
  if (!word) return { outer, inner: position };
  const variable = inner.list[position];
  const parameter = parameterNamed(variable, word);
  if (parameter) return { outer, inner: position, parameter };
  const known = parameterNames(variable);
  throw check.error(
    options,
    SECONDARY,
    `'${name}' is a ${variable.type} variable, which has no parameter '${word}'`,
    known.length > 0 ? `Choose ${listed(known, 'or', 12)}.` : "Write '' to set its value.",
  );
}

/** Outer variables that the mapping does not name go, in order, to the free inner ones of their type. */
function defaultLinks(options: MappingOptions, sides: Sides, named: readonly Link[], check: Checker): Link[] {
  const taken = new Set(named.map(({ inner }) => inner));
  const mapped = new Set(named.map(({ outer }) => outer));
  const free = (matches: (variable: Variable) => boolean): number =>
    sides.inner.list.findIndex((variable, i) => !taken.has(i) && matches(variable));
  return sides.outer.list.flatMap(({ descriptor, type, domain }, outer) => {
    if (mapped.has(outer)) return [];
    const byType = free((variable) => variable.type === type && variable.domain === domain);
    const inner = byType >= 0 ? byType : free((variable) => variable.descriptor === descriptor);
    taken.add(inner);
    if (inner >= 0) return { outer, inner, adopted: byType >= 0 };
    if (sides.spare) return [];
    throw check.error(
      options,
      PRIMARY,
      `the outer variable '${descriptor}' sets nothing: the inner model has no free ${type} variable, and none of that name`,
      `Declare one there, or name its target in '${PRIMARY}'.`,
    );
  });
}

/** Why an outer variable's values cannot go where a link sends them, if they cannot. */
function mismatch(from: Variable, to: Variable, { parameter, adopted }: Link): string | undefined {
  if (adopted && to.role !== 'aleatory') return undefined;
  if ((from.domain === 'string') !== (to.domain === 'string' && !parameter))
    return 'only one of them is a string';
  const stray = from.labels?.find((label) => !to.labels?.includes(label));
  if (stray !== undefined) return `'${stray}' is not among the inner variable's values`;
  const whole = to.domain === 'integer' && parameter !== 'lambda' && parameter !== 'prob_per_trial';
  const givesWhole = from.domain === 'integer' || from.elements?.every(Number.isInteger);
  return whole && !givesWhole ? 'it needs whole numbers' : undefined;
}

export function describeTarget({ list }: Variables, { inner, parameter }: Link): string {
  return parameter ? `${parameter} of '${list[inner].descriptor}'` : `'${list[inner].descriptor}'`;
}

function checkLinks(
  options: MappingOptions,
  { outer, inner }: Sides,
  links: readonly Link[],
  check: Checker,
): void {
  const setters = new Map<string, string>();
  for (const link of links) {
    const { descriptor } = outer.list[link.outer];
    const variable = inner.list[link.inner];
    const target = describeTarget(inner, link);
    const reason = mismatch(outer.list[link.outer], variable, link);
    if (reason) throw check.error(options, PRIMARY, `'${descriptor}' cannot set ${target}: ${reason}`);
    const rival = setters.get(target);
    if (rival) throw check.error(options, PRIMARY, `'${rival}' and '${descriptor}' both set ${target}`);
    setters.set(target, descriptor);
    if (variable.type !== 'lognormal_uncertain') continue;
    const names = links.flatMap((other) => (other.inner === link.inner && other.parameter) || []);
    if (lognormalForm(variable, names)) continue;
    const cause = `${listed(names)} do not together define the lognormal '${variable.descriptor}'`;
    throw check.error(
      options,
      SECONDARY,
      cause,
      "Set 'mean' with 'std_deviation' or 'error_factor', or 'lambda' with 'zeta'.",
    );
  }
  const names = inner.list.map(({ descriptor }) => descriptor);
  for (const link of links) if (link.adopted) names[link.inner] = outer.list[link.outer].descriptor;
  if (new Set(names).size === names.length) return;
  const twice = names.find((name, i) => names.indexOf(name) !== i);
  const cause = `the outer variable '${twice}' gives its name to an inner one of its type, but another has that name`;
  throw check.error(options, PRIMARY, cause, `Name its target in '${PRIMARY}'.`);
}

/** In the order of the outer variables. */
export function readLinks(options: MappingOptions, sides: Sides, check: Checker): Link[] {
  const { [PRIMARY]: primary = [], [SECONDARY]: secondary } = options;
  if (secondary && secondary.length !== primary.length) {
    const cause = `'${SECONDARY}' has ${counted(secondary.length, 'entry', 'entries')}, and '${PRIMARY}' has ${primary.length}`;
    throw check.error(
      options,
      SECONDARY,
      cause,
      "Give both one for each active outer variable, with '' for none.",
    );
  }
  if (secondary?.some((word, k) => word && !primary[k])) {
    check.note(options, SECONDARY, `a parameter has no effect where '${PRIMARY}' has ''.`);
  }
  const named = mappedPositions(options, sides, check).flatMap((outer, k) =>
    primary[k] ? namedLink(options, sides, outer, k, check) : [],
  );
  const links = [...named, ...defaultLinks(options, sides, named, check)].sort((a, b) => a.outer - b.outer);
  checkLinks(options, sides, links, check);
  return links;
}
