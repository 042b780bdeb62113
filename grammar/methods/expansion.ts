export const expansionMethods = {};
