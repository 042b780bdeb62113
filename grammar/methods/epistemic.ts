export const epistemicMethods = {};
