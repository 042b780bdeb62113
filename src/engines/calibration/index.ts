import type { calibrationMethods } from '../../../grammar/methods/calibration.js';
import type { Engines } from '../engine.js';

export const calibrationEngines: Engines<typeof calibrationMethods> = {};
