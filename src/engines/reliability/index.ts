import type { reliabilityMethods } from '../../../grammar/methods/reliability.js';
import type { Engines } from '../engine.js';

export const reliabilityEngines: Engines<typeof reliabilityMethods> = {};
