import type { ReliabilityDetails } from '../../results/methods/reliability.js';
import type { Sections } from '../blocks.js';

export const reliabilitySections: Sections<ReliabilityDetails> = {};
