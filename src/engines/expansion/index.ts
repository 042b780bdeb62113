import type { expansionMethods } from '../../../grammar/methods/expansion.js';
import type { Engines } from '../engine.js';

export const expansionEngines: Engines<typeof expansionMethods> = {};
