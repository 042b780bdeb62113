export const samplingMethods = {};
