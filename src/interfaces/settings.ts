// What every kind of interface reads from its block in the same way.
import { availableParallelism } from 'node:os';
import type { InterfaceOptions } from '../../grammar/blocks/interface.js';
import { InputError } from '../errors.js';
import { counted } from '../text.js';
import type { Host } from './simulator.js';

export interface Driver {
  readonly text: string;
  readonly components: readonly string[];
}

export function driversOf(options: InterfaceOptions, { check }: Host): Driver[] {
  const { analysis_drivers: drivers, analysis_components: components = [] } = options;
  if (!drivers) {
    throw check.error(
      options,
      undefined,
      'this interface has nothing to run',
      "Add 'analysis_drivers' or 'formulas'.",
    );
  }
  const share = components.length / drivers.length;
  if (!Number.isInteger(share)) {
    const cause = `${counted(components.length, 'component')} cannot be shared equally among ${drivers.length} drivers`;
    throw check.error(options, 'analysis_components', cause);
  }
  return drivers.map((text, k) => ({ text, components: components.slice(k * share, (k + 1) * share) }));
}

export function concurrencyOf(
  { asynchronous }: InterfaceOptions,
  host: Host,
  fallback = availableParallelism(),
): number {
  return host.concurrency ?? (asynchronous ? (asynchronous.evaluation_concurrency ?? fallback) : 1);
}

/** Runs `read`, and turns an InputError that it throws into a complaint about a keyword. */
export function blaming<Owner extends object, T>(
  { check }: Host,
  owner: Owner,
  keyword: keyof Owner | undefined,
  read: () => T,
): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputError ? check.error(owner, keyword, error.message) : error;
  }
}

/** Refuses those of `keywords` that the deck gave, since they have no meaning `where` they stand. */
export function forbid(
  options: InterfaceOptions,
  { check }: Host,
  keywords: readonly (keyof InterfaceOptions)[],
  where: string,
): void {
  const refusals = keywords
    .filter((keyword) => options[keyword])
    .map((keyword) => check.error(options, keyword, `'${keyword}' cannot be used ${where}`));
  if (refusals.length > 0) throw refusals[0];
}

/** Notes those of `keywords` that the deck gave, since they change nothing for this kind of interface. */
export function noteIdle(
  options: InterfaceOptions,
  { check }: Host,
  keywords: readonly (keyof InterfaceOptions)[],
  kind: string,
): void {
  const reason = `it does not apply to ${kind}.`;
  check.unused(options, keywords, reason);
  const { asynchronous } = options;
  if (asynchronous && !keywords.includes('asynchronous'))
    check.unused(asynchronous, ['local_evaluation_scheduling', 'analysis_concurrency'], reason);
}

/** What has no effect on a model that is computed at once. */
export const PACING = ['asynchronous', 'batch', 'timeout', 'ignore_exit_status'] as const;
