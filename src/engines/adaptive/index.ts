import type { adaptiveMethods } from '../../../grammar/methods/adaptive.js';
import type { Engines } from '../engine.js';

export const adaptiveEngines: Engines<typeof adaptiveMethods> = {};
