export type ReliabilityDetails = never;
