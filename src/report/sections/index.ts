import type { Details } from '../../results/details.js';
import type { Sections } from '../blocks.js';
import { adaptiveSections } from './adaptive.js';
import { calibrationSections } from './calibration.js';
import { extendedChaosSections } from './epce.js';
import { epistemicSections } from './epistemic.js';
import { expansionSections } from './expansion.js';
import { multicanonicalSections } from './mmc.js';
import { parameterStudySections } from './parameter-study.js';
import { reliabilitySections } from './reliability.js';
import { samplingSections } from './sampling.js';
import { smcRegressionSections } from './smc-regression.js';

export const methodSections: Sections<Details> = {
  ...samplingSections,
  ...parameterStudySections,
  ...reliabilitySections,
  ...multicanonicalSections,
  ...smcRegressionSections,
  ...expansionSections,
  ...extendedChaosSections,
  ...adaptiveSections,
  ...epistemicSections,
  ...calibrationSections,
};
