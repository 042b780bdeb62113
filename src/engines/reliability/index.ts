import type { reliabilityMethods } from '../../../grammar/methods/reliability.js';
import type { Engines } from '../engine.js';

export const reliabilityEngines: Engines<typeof reliabilityMethods> = {
  local_reliability: async () => (await import('./local-reliability.js')).localReliability,
  importance_sampling: async () => (await import('./importance.js')).importance,
  subset_simulation: async () => (await import('./subset.js')).subset,
  design_reliability: async () =>
    (await import('../design-reliability/design-reliability.js')).designReliability,
};
