export type NestedSummary = never;
