import type { smcRegressionMethods } from '../../../grammar/methods/smc-regression.js';
import type { Engines } from '../engine.js';

export const smcRegressionEngines: Engines<typeof smcRegressionMethods> = {
  smc_regression: async () => (await import('./smc-regression.js')).smcRegression,
};
