export const reliabilityMethods = {};
