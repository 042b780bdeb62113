export type AdaptiveDetails = never;
