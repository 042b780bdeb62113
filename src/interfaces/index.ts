import type { InterfaceOptions } from '../../grammar/blocks/interface.js';
import type { Host, Signature, Simulator } from './simulator.js';

/** Checks an interface block against its variables and responses, and returns its simulator. */
export async function createSimulator(
  options: InterfaceOptions,
  _signature: Signature,
  host: Host,
): Promise<Simulator> {
  throw host.check.error(
    options,
    undefined,
    `no interface can run ${_signature.responses.length} responses yet`,
  );
}
