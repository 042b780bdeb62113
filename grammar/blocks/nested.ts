import { group, type Options } from '../keyword.js';

export const nested = group('A model whose responses are the statistics of an inner study.', {});

export type NestedOptions = Options<typeof nested>;
