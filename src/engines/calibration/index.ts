import type { calibrationMethods } from '../../../grammar/methods/calibration.js';
import type { Engines } from '../engine.js';

export const calibrationEngines: Engines<typeof calibrationMethods> = {
  bayes_calibration: async () => (await import('./bayes-calibration.js')).bayesCalibration,
};
