export type MulticanonicalDetails = never;
