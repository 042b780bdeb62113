export type ExtendedChaosDetails = never;
