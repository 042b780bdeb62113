import type { EpistemicDetails } from '../../results/methods/epistemic.js';
import type { Sections } from '../blocks.js';

export const epistemicSections: Sections<EpistemicDetails> = {};
