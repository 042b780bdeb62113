import type { ResponsesOptions } from '../../grammar/blocks/responses.js';
import type { Checker } from '../../grammar/checker.js';
import { range, sum } from '../numerics/vector.js';
import { counted } from '../text.js';
import type { Field, Responses } from './model.js';

const MOST_VALUES = 1_000_000;

const GRADIENTS = {
  no_gradients: 'none',
  analytic_gradients: 'analytic',
  numerical_gradients: 'numerical',
  mixed_gradients: 'mixed',
} as const;
const HESSIANS = {
  no_hessians: 'none',
  analytic_hessians: 'analytic',
  numerical_hessians: 'numerical',
  quasi_hessians: 'quasi',
  mixed_hessians: 'mixed',
} as const;

type Functions = ResponsesOptions['functions'];

interface Shape {
  /** The stem of Dakota's default descriptors. */
  readonly stem: string;
  readonly scalars?: number;
  readonly fields?: { readonly value: number; readonly lengths: readonly number[] };
}

function shapeOf(functions: Functions): Shape {
  switch (functions.kind) {
    case 'response_functions':
      return { stem: 'response_fn', scalars: functions.scalar_responses, fields: functions.field_responses };
    case 'objective_functions':
      return { stem: 'obj_fn', scalars: functions.scalar_objectives, fields: functions.field_objectives };
    case 'calibration_terms':
      return {
        stem: 'least_sq_term',
        scalars: functions.scalar_calibration_terms,
        fields: functions.field_calibration_terms,
      };
  }
}

function numbered(stem: string, count: number): string[] {
  return range(count).map((i) => `${stem}_${i + 1}`);
}

function defaultDescriptors(functions: Functions, stem: string): string[] {
  const primary = stem === 'obj_fn' && functions.value === 1 ? [stem] : numbered(stem, functions.value);
  if (functions.kind === 'response_functions') return primary;
  return primary.concat(
    numbered('nln_ineq_con', functions.nonlinear_inequality_constraints?.value ?? 0),
    numbered('nln_eq_con', functions.nonlinear_equality_constraints?.value ?? 0),
  );
}

/** Under `mixed_gradients` and `mixed_hessians`, each response must be in exactly one list. */
function checkPartition(
  owner: object,
  lists: readonly (readonly number[] | undefined)[],
  count: number,
  check: Checker,
): void {
  const ids = lists.flatMap((list) => list ?? []).sort((a, b) => a - b);
  if (ids.length === count && ids.every((id, i) => id === i + 1)) return;
  check.error(
    owner,
    undefined,
    `the lists of ids hold ${ids.slice(0, 20).join(' ') || 'nothing'}, for ${counted(count, 'response')}`,
    `Put each number from 1 to ${count} in exactly one list.`,
  );
}

function checkNames(options: ResponsesOptions, descriptors: readonly string[], check: Checker): void {
  const seen = new Set<string>();
  for (const descriptor of descriptors) {
    if (descriptor.trim() === '' || descriptor.includes('\n')) {
      throw check.error(
        options,
        'descriptors',
        'a response descriptor is empty or has a line break',
        'Give each response a name on one line.',
      );
    }
    if (seen.has(descriptor))
      throw check.error(
        options,
        'descriptors',
        `two responses are called '${descriptor}'`,
        'Give each its own name.',
      );
    seen.add(descriptor);
  }
}

/** Checks a responses block, and lists its values in the order of the results file. */
export function readResponses(options: ResponsesOptions, check: Checker): Responses {
  const { functions, gradients, hessians } = options;
  const { stem, fields: shape, scalars = functions.value - (shape?.value ?? 0) } = shapeOf(functions);
  const lengths = shape?.lengths ?? [];
  if (shape && lengths.length !== shape.value) {
    throw check.error(
      shape,
      'lengths',
      `there are ${counted(lengths.length, 'length')} for ${counted(shape.value, 'field')}`,
      'Give one for each field.',
    );
  }
  if (scalars < 0 || scalars + lengths.length !== functions.value) {
    const parts = `${counted(Math.max(scalars, 0), 'scalar')} and ${counted(lengths.length, 'field')}`;
    throw check.error(
      functions,
      undefined,
      `${parts} do not make ${counted(functions.value, 'response')}`,
      'Count each field as one response.',
    );
  }
  const defaults = defaultDescriptors(functions, stem);
  const names = options.descriptors ?? defaults;
  if (names.length !== defaults.length) {
    throw check.error(
      options,
      'descriptors',
      `there are ${counted(names.length, 'descriptor')} for ${counted(defaults.length, 'response')}`,
      'Give one for each scalar response, field and constraint.',
    );
  }
  const count = names.length - lengths.length + sum(lengths);
  if (count === 0 || count > MOST_VALUES) {
    throw check.error(
      functions,
      undefined,
      `the responses hold ${count} values`,
      `Declare between 1 and ${MOST_VALUES}.`,
    );
  }

  let primaryCount = scalars;
  const fields = lengths.map((length, i): Field => {
    primaryCount += length;
    return { descriptor: names[scalars + i], start: primaryCount - length, length };
  });
  const descriptors = names.flatMap((name, i) =>
    fields[i - scalars] ? numbered(name, fields[i - scalars].length) : name,
  );
  checkNames(options, descriptors, check);
  if (gradients.kind === 'mixed_gradients') {
    checkPartition(
      gradients,
      [gradients.id_analytic_gradients, gradients.id_numerical_gradients],
      count,
      check,
    );
  }
  if (hessians.kind === 'mixed_hessians') {
    checkPartition(
      hessians,
      [
        hessians.id_analytic_hessians,
        hessians.id_numerical_hessians?.value,
        hessians.id_quasi_hessians?.value,
      ],
      count,
      check,
    );
  }
  return {
    descriptors,
    fields,
    primaryCount,
    gradients: GRADIENTS[gradients.kind],
    hessians: HESSIANS[hessians.kind],
    options,
  };
}
