import type { samplingMethods } from '../../../grammar/methods/sampling.js';
import type { Engines } from '../engine.js';

export const samplingEngines: Engines<typeof samplingMethods> = {
  sampling: async () => (await import('./sampling.js')).sampling,
  psuade_moat: async () => (await import('./morris.js')).morris,
};
