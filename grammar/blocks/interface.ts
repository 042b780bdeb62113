import { group, type Options } from '../keyword.js';
import { evaluation } from './evaluation.js';

export const interfaceBlock = group('How the simulator is run.', { ...evaluation });

export type InterfaceOptions = Options<typeof interfaceBlock>;
