export type ParameterStudyDetails = never;
