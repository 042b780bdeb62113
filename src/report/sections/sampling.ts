import type { SamplingDetails } from '../../results/methods/sampling.js';
import type { Sections } from '../blocks.js';

export const samplingSections: Sections<SamplingDetails> = {};
