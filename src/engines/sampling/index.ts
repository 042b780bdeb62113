import type { samplingMethods } from '../../../grammar/methods/sampling.js';
import type { Engines } from '../engine.js';

export const samplingEngines: Engines<typeof samplingMethods> = {};
