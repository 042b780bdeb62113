import type { parameterStudyMethods } from '../../../grammar/methods/parameter-study.js';
import type { Engines } from '../engine.js';

export const parameterStudyEngines: Engines<typeof parameterStudyMethods> = {};
