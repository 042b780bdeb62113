import type { InterfaceOptions } from '../../grammar/blocks/interface.js';
import type { Host, Signature, Simulator } from './simulator.js';

/** Checks an interface block against its variables and responses, and returns its simulator. */
export async function createSimulator(
  options: InterfaceOptions,
  signature: Signature,
  host: Host,
): Promise<Simulator> {
  const { launch } = options;
  const kind = launch?.kind;
  if (launch?.kind === 'umbridge') {
    return (await import('./umbridge/umbridge.js')).umbridge(launch, options, signature, host);
  }
  if (options.formulas && !options.analysis_drivers && (kind ?? 'direct') === 'direct') {
    return (await import('./formulas/deck-formulas.js')).deckFormulas(options, signature, host);
  }
  if (kind === 'direct') return (await import('./direct/direct.js')).direct(options, signature, host);
  return (await import('./external/external.js')).external(options, signature, host);
}
