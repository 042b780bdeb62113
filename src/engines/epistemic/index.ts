import type { epistemicMethods } from '../../../grammar/methods/epistemic.js';
import type { Engines } from '../engine.js';

export const epistemicEngines: Engines<typeof epistemicMethods> = {
  global_interval_est: async () => (await import('./interval.js')).globalInterval,
  local_interval_est: async () => (await import('./interval.js')).localInterval,
  global_evidence: async () => (await import('./evidence.js')).globalEvidence,
  local_evidence: async () => (await import('./evidence.js')).localEvidence,
};
