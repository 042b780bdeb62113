// What interval analysis and evidence theory share: the choice of a search, and the bounds that it leaves.
import type { GlobalSearchOptions } from '../../../grammar/methods/epistemic.js';
import { MethodError } from '../../errors.js';
import type { Variables } from '../../models/variables/variable.js';
import { range } from '../../numerics/vector.js';
import type { Findings } from '../../results/findings.js';
import type { Bounds, IntervalDetails, Location } from '../../results/methods/epistemic.js';
import { counted } from '../../text.js';
import type { Run, Setup } from '../engine.js';
import type { Domain } from './cells.js';
import { directStrategy } from './direct-search.js';
import { processStrategy } from './ego.js';
import { Ledger } from './ledger.js';
import { sampleStrategy } from './sample-cells.js';
import type { Strategy } from './strategy.js';

export function globalStrategy(
  options: GlobalSearchOptions,
  fallback: 'ego' | 'lhs',
  setup: Setup,
  domain: Domain,
): Strategy {
  const { search } = options;
  const name = search?.kind ?? fallback;
  if (name === 'lhs') return sampleStrategy(options, setup, domain);
  if (name === 'ea') return directStrategy(options, setup);
  const process = search?.kind === 'ego' || search?.kind === 'sbgo' ? search : {};
  return processStrategy(name, options, process, setup, domain);
}

export function locate({ list }: Variables, point: ArrayLike<number>): Location {
  return Array.from(point, (value, i) => list[i].labels?.[value] ?? value);
}

/** The bounds of a response over some cells. NaN if none of them gave a value. */
export function boundsOver(ledger: Ledger, cells: readonly number[], response: number): Bounds {
  const [least, greatest] = ([1, -1] as const).map((sign) =>
    ledger.leader(
      cells
        .map((cell) => ({ cell, response, sign }))
        .reduce((a, b) => (ledger.best(b) < ledger.best(a) ? b : a)),
    ),
  );
  const { variables } = ledger.domain.model;
  return {
    interval: [least?.values[response] ?? NaN, greatest?.values[response] ?? NaN],
    minimum_at: locate(variables, least?.point ?? []),
    maximum_at: locate(variables, greatest?.point ?? []),
  };
}

function checkValues(ledger: Ledger, run: Run): void {
  const { total, domain } = ledger;
  domain.model.responses.descriptors.forEach((descriptor, response) => {
    const missing = ledger.missing[response];
    if (missing === total) {
      throw new MethodError(`none of the ${counted(missing, 'point')} gave a value for '${descriptor}'`);
    }
    if (missing === 0) return;
    run.warn(
      `'${descriptor}' has no value at ${missing} of ${counted(total, 'point')}; its bounds leave out whatever lies there.`,
    );
  });
}

export interface Searched {
  readonly ledger: Ledger;
  readonly findings: Omit<Findings, 'details'>;
  readonly details: Omit<IntervalDetails, 'kind'>;
}

export async function findBounds(domain: Domain, strategy: Strategy, run: Run): Promise<Searched> {
  // Fresh noise in an inner study at each point would widen the bounds and mislead a search.
  const ledger = new Ledger(domain, { commonRandomNumbers: true });
  const outcome = await strategy.search(ledger, run);
  checkValues(ledger, run);
  const { variables, responses } = domain.model;
  const bounds = responses.descriptors.map((_, k) => boundsOver(ledger, range(domain.cellCount), k));
  return {
    ledger,
    findings: {
      responses: responses.descriptors.map((descriptor, k) => ({ descriptor, interval: bounds[k].interval })),
      ...outcome,
    },
    details: {
      search: strategy.name,
      variables: variables.list.map(({ descriptor }) => descriptor),
      points: ledger.evaluated,
      bounds,
      history: ledger.history,
    },
  };
}
