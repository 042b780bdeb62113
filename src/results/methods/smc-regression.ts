export type SmcRegressionDetails = never;
