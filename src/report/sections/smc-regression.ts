import type { SmcRegressionDetails } from '../../results/methods/smc-regression.js';
import type { Sections } from '../blocks.js';

export const smcRegressionSections: Sections<SmcRegressionDetails> = {};
