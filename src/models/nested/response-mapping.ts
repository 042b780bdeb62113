// The outer responses as weighted sums of the inner statistics, plus the responses of an optional interface.
import type { MappingOptions } from '../../../grammar/blocks/nested.js';
import type { Checker } from '../../../grammar/checker.js';
import { range } from '../../numerics/vector.js';
import { counted } from '../../text.js';
import type { Responses } from '../model.js';
import type { Statistic } from './statistics.js';

/** What makes up one outer response. */
export interface Recipe {
  /** The statistics that have a weight other than zero: the rest may be undefined without harm. */
  readonly terms: readonly { readonly statistic: number; readonly weight: number }[];
  /** The response of the optional interface that is added. */
  readonly direct?: number;
}

const PRIMARY = 'primary_response_mapping';
const SECONDARY = 'secondary_response_mapping';
const IDENTITY = 'identity_response_mapping';
const MOST_NAMED = 24;

function columnsHint(statistics: readonly Statistic[]): string {
  const names = statistics.slice(0, MOST_NAMED).map(({ name }, i) => `${i + 1}. ${name}`);
  return `The inner statistics are: ${names.join('; ')}${statistics.length > MOST_NAMED ? '; and so on' : ''}.`;
}

/** How many primary responses, inequality constraints and equality constraints there are. */
function sizesOf(responses: Responses | undefined): [number, number, number] {
  if (!responses) return [0, 0, 0];
  const { functions } = responses.options;
  const equalities =
    functions.kind === 'response_functions' ? 0 : (functions.nonlinear_equality_constraints?.value ?? 0);
  return [
    responses.primaryCount,
    responses.descriptors.length - responses.primaryCount - equalities,
    equalities,
  ];
}

function readRows(
  options: MappingOptions,
  keyword: typeof PRIMARY | typeof SECONDARY,
  statistics: readonly Statistic[],
  check: Checker,
): Recipe[] {
  const weights = options[keyword] ?? [];
  const width = statistics.length;
  if (weights.length % width !== 0) {
    const cause = `'${keyword}' has ${counted(weights.length, 'weight')}, which do not make rows of ${width}, one for each inner statistic`;
    throw check.error(options, keyword, cause, columnsHint(statistics));
  }
  return range(weights.length / width).map((row) => ({
    terms: range(width)
      .map((statistic) => ({ statistic, weight: weights[row * width + statistic] }))
      .filter(({ weight }) => weight !== 0),
  }));
}

function identityRecipes(
  options: MappingOptions,
  statistics: readonly Statistic[],
  { descriptors }: Responses,
  direct: Responses | undefined,
  check: Checker,
): Recipe[] {
  if (options[PRIMARY] || options[SECONDARY] || direct) {
    const rival = direct ? 'an optional interface' : 'another response mapping';
    throw check.error(
      options,
      IDENTITY,
      `'${IDENTITY}' cannot be used with ${rival}`,
      `Use '${PRIMARY}' alone.`,
    );
  }
  if (descriptors.length !== statistics.length) {
    const cause = `the inner method gives ${counted(statistics.length, 'statistic')}, and the nested model has ${counted(descriptors.length, 'response')}`;
    throw check.error(options, IDENTITY, cause, columnsHint(statistics));
  }
  return statistics.map((_, statistic) => ({ terms: [{ statistic, weight: 1 }] }));
}

/** A recipe for each outer response. `direct` are the responses of the optional interface. */
export function readRecipes(
  options: MappingOptions,
  statistics: readonly Statistic[],
  outer: Responses,
  direct: Responses | undefined,
  check: Checker,
): Recipe[] {
  if (options[IDENTITY]) return identityRecipes(options, statistics, outer, direct, check);
  if (!options[PRIMARY] && !options[SECONDARY]) {
    const remedy = `Give '${PRIMARY}' or '${IDENTITY}'. ${columnsHint(statistics)}`;
    throw check.error(options, undefined, 'nothing maps the inner statistics to the outer responses', remedy);
  }
  const primary = readRows(options, PRIMARY, statistics, check);
  const secondary = readRows(options, SECONDARY, statistics, check);
  const [primaries, inequalities, equalities] = sizesOf(outer);
  const [ownPrimaries, ownInequalities, ownEqualities] = sizesOf(direct);
  const refuse = (
    keyword: typeof PRIMARY | typeof SECONDARY,
    rows: number,
    wanted: string,
    own: number,
  ): Error => {
    const beside = direct ? `, and the optional interface gives ${own}` : '';
    const cause = `'${keyword}' has ${counted(rows, 'row')} of ${statistics.length} weights${beside}, for ${wanted}`;
    return check.error(options, keyword, cause, columnsHint(statistics));
  };
  if (Math.max(primary.length, ownPrimaries) !== primaries) {
    throw refuse(PRIMARY, primary.length, counted(primaries, 'primary response'), ownPrimaries);
  }
  const split = inequalities - ownInequalities;
  if (split < 0 || equalities < ownEqualities || secondary.length !== split + equalities - ownEqualities) {
    throw refuse(
      SECONDARY,
      secondary.length,
      counted(inequalities + equalities, 'constraint'),
      ownInequalities + ownEqualities,
    );
  }
  const passed = (first: number, count: number): Recipe[] =>
    range(count).map((i) => ({ terms: [], direct: first + i }));
  return [
    ...range(primaries).map((i) => ({
      terms: primary[i]?.terms ?? [],
      direct: i < ownPrimaries ? i : undefined,
    })),
    ...passed(ownPrimaries, ownInequalities),
    ...secondary.slice(0, split),
    ...passed(ownPrimaries + ownInequalities, ownEqualities),
    ...secondary.slice(split),
  ];
}
