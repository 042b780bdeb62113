import type { ParameterStudyDetails } from '../../results/methods/parameter-study.js';
import type { Sections } from '../blocks.js';

export const parameterStudySections: Sections<ParameterStudyDetails> = {};
