import type { parameterStudyMethods } from '../../../grammar/methods/parameter-study.js';
import type { Engines } from '../engine.js';

export const parameterStudyEngines: Engines<typeof parameterStudyMethods> = {
  vector_parameter_study: async () => (await import('./vector.js')).vectorStudy,
  list_parameter_study: async () => (await import('./list.js')).listStudy,
  centered_parameter_study: async () => (await import('./centered.js')).centeredStudy,
  multidim_parameter_study: async () => (await import('./multidim.js')).multidimStudy,
};
