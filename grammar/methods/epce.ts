export const extendedChaosMethods = {};
