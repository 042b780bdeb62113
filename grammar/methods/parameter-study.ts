export const parameterStudyMethods = {};
