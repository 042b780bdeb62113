import type { NestedSummary } from './nested.js';
import type { SurrogateSummary } from './surrogate.js';

/** What a model has to report about itself once the study is over, told apart by `kind`. */
export type ModelSummary = SurrogateSummary | NestedSummary;
