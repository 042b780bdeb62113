/** The children of `calibration_terms` that describe the observations. */
export const calibrationData = {};
