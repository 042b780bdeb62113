import { adaptiveMethods } from './adaptive.js';
import { calibrationMethods } from './calibration.js';
import { extendedChaosMethods } from './epce.js';
import { epistemicMethods } from './epistemic.js';
import { expansionMethods } from './expansion.js';
import { multicanonicalMethods } from './mmc.js';
import { parameterStudyMethods } from './parameter-study.js';
import { reliabilityMethods } from './reliability.js';
import { samplingMethods } from './sampling.js';
import { smcRegressionMethods } from './smc-regression.js';

export const methods = {
  ...samplingMethods,
  ...parameterStudyMethods,
  ...reliabilityMethods,
  ...multicanonicalMethods,
  ...smcRegressionMethods,
  ...expansionMethods,
  ...extendedChaosMethods,
  ...adaptiveMethods,
  ...epistemicMethods,
  ...calibrationMethods,
};
