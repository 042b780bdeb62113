import type { expansionMethods } from '../../../grammar/methods/expansion.js';
import type { Engines } from '../engine.js';

export const expansionEngines: Engines<typeof expansionMethods> = {
  polynomial_chaos: async () => (await import('./methods.js')).polynomialChaos,
  stoch_collocation: async () => (await import('./methods.js')).stochasticCollocation,
};
