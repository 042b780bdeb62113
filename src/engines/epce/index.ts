import type { extendedChaosMethods } from '../../../grammar/methods/epce.js';
import type { Engines } from '../engine.js';

export const extendedChaosEngines: Engines<typeof extendedChaosMethods> = {
  extended_chaos: async () => (await import('./extended-chaos.js')).extendedChaos,
};
