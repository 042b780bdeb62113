export const adaptiveMethods = {};
