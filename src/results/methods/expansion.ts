export type ExpansionDetails = never;
