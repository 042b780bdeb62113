import type { SurrogateSummary } from '../../results/surrogate.js';
import type { Sections } from '../blocks.js';

export const surrogateSections: Sections<SurrogateSummary> = {};
