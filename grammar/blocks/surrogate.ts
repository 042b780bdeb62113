import { group, type Options } from '../keyword.js';

export const surrogate = group('A cheap approximation of another model.', {});

export type SurrogateOptions = Options<typeof surrogate>;
