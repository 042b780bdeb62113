import type { AdaptiveDetails } from './methods/adaptive.js';
import type { CalibrationDetails } from './methods/calibration.js';
import type { ExtendedChaosDetails } from './methods/epce.js';
import type { EpistemicDetails } from './methods/epistemic.js';
import type { ExpansionDetails } from './methods/expansion.js';
import type { MulticanonicalDetails } from './methods/mmc.js';
import type { ParameterStudyDetails } from './methods/parameter-study.js';
import type { ReliabilityDetails } from './methods/reliability.js';
import type { SamplingDetails } from './methods/sampling.js';
import type { SmcRegressionDetails } from './methods/smc-regression.js';

/** The results that are particular to each method, told apart by `kind`. */
export type Details =
  | SamplingDetails
  | ParameterStudyDetails
  | ReliabilityDetails
  | MulticanonicalDetails
  | SmcRegressionDetails
  | ExpansionDetails
  | ExtendedChaosDetails
  | AdaptiveDetails
  | EpistemicDetails
  | CalibrationDetails;
