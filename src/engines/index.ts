import type { methods } from '../../grammar/methods/index.js';
import type { Engines } from './engine.js';
import { adaptiveEngines } from './adaptive/index.js';
import { calibrationEngines } from './calibration/index.js';
import { extendedChaosEngines } from './epce/index.js';
import { epistemicEngines } from './epistemic/index.js';
import { expansionEngines } from './expansion/index.js';
import { multicanonicalEngines } from './mmc/index.js';
import { parameterStudyEngines } from './parameter-study/index.js';
import { reliabilityEngines } from './reliability/index.js';
import { samplingEngines } from './sampling/index.js';
import { smcRegressionEngines } from './smc-regression/index.js';

export const engines: Engines<typeof methods> = {
  ...samplingEngines,
  ...parameterStudyEngines,
  ...reliabilityEngines,
  ...multicanonicalEngines,
  ...smcRegressionEngines,
  ...expansionEngines,
  ...extendedChaosEngines,
  ...adaptiveEngines,
  ...epistemicEngines,
  ...calibrationEngines,
};
