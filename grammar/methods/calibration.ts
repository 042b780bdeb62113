export const calibrationMethods = {};
