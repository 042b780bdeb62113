import type { ExpansionDetails } from '../../results/methods/expansion.js';
import type { Sections } from '../blocks.js';

export const expansionSections: Sections<ExpansionDetails> = {};
