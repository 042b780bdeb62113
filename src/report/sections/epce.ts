import type { ExtendedChaosDetails } from '../../results/methods/epce.js';
import type { Sections } from '../blocks.js';

export const extendedChaosSections: Sections<ExtendedChaosDetails> = {};
