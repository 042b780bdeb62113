export const multicanonicalMethods = {};
