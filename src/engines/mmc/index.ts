import type { multicanonicalMethods } from '../../../grammar/methods/mmc.js';
import type { Engines } from '../engine.js';

export const multicanonicalEngines: Engines<typeof multicanonicalMethods> = {
  multicanonical: async () => (await import('./multicanonical.js')).multicanonical,
};
