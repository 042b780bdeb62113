export const smcRegressionMethods = {};
