import { group, string, type Options } from '../keyword.js';

export const variablesBlock = group('The inputs of a model.', {
  id_variables: string('A name for models to point to.'),
});

export type VariablesOptions = Options<typeof variablesBlock>;
