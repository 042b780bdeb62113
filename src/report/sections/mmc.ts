import type { MulticanonicalDetails } from '../../results/methods/mmc.js';
import type { Sections } from '../blocks.js';

export const multicanonicalSections: Sections<MulticanonicalDetails> = {};
