import type { adaptiveMethods } from '../../../grammar/methods/adaptive.js';
import type { Engines } from '../engine.js';

export const adaptiveEngines: Engines<typeof adaptiveMethods> = {
  active_reliability: async () => (await import('./active/active-reliability.js')).activeReliability,
  global_reliability: async () => (await import('./global-reliability.js')).globalReliability,
  gpais: async () => (await import('./gpais.js')).gpais,
  adaptive_sampling: async () => (await import('./adaptive-sampling.js')).adaptiveSampling,
  pof_darts: async () => (await import('./pof-darts.js')).pofDarts,
};
