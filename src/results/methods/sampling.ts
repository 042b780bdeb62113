export type SamplingDetails = never;
