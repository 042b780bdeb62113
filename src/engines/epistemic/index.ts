import type { epistemicMethods } from '../../../grammar/methods/epistemic.js';
import type { Engines } from '../engine.js';

export const epistemicEngines: Engines<typeof epistemicMethods> = {};
