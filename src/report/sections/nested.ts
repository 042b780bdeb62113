import type { NestedSummary } from '../../results/nested.js';
import type { Sections } from '../blocks.js';

export const nestedSections: Sections<NestedSummary> = {};
