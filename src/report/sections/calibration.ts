import type { CalibrationDetails } from '../../results/methods/calibration.js';
import type { Sections } from '../blocks.js';

export const calibrationSections: Sections<CalibrationDetails> = {};
