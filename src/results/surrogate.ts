export type SurrogateSummary = never;
