export type CalibrationDetails = never;
