import type { AdaptiveDetails } from '../../results/methods/adaptive.js';
import type { Sections } from '../blocks.js';

export const adaptiveSections: Sections<AdaptiveDetails> = {};
