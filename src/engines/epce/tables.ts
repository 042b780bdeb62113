import type { ExtendedChaosOptions } from '../../../grammar/methods/epce.js';
import { dataFile } from '../../models/exported-tables.js';
import type { DataFile } from '../../results/table.js';
import type { Stage } from './stage.js';

export interface Stages {
  readonly descriptor: string;
  /** The prior, and then any posterior. */
  readonly stages: readonly Stage[];
}

/** The tables for plotting. Every row begins with its response and its stage. */
export function tablesOf(options: ExtendedChaosOptions, responses: readonly Stages[]): DataFile[] {
  const leading = [
    { descriptor: 'descriptor', labels: responses.map(({ descriptor }) => descriptor) },
    { descriptor: 'stage', labels: ['prior', 'posterior'] },
  ];

  function table(
    file: ExtendedChaosOptions['export_densities_file'],
    description: string,
    names: readonly string[],
    rowsOf: (stage: Stage) => readonly Iterable<number>[],
  ): DataFile[] {
    if (!file) return [];
    const rows = responses.flatMap(({ stages }, r) =>
      stages.flatMap((stage, s) => rowsOf(stage).map((row) => [r, s, ...row])),
    );
    return dataFile(file, description, [...leading, ...names], rows);
  }

  const terms = responses.at(0)?.stages[0].details.coefficients.map(({ term }) => `c(${term})`) ?? [];
  return [
    ...table(
      options.export_densities_file,
      'the family of densities',
      ['member', 'response', 'density'],
      ({ details: { family } }) =>
        family.densities.flatMap((densities, member) =>
          densities.map((density, i) => [member + 1, family.responses[i], density]),
        ),
    ),
    ...table(
      options.export_probabilities_file,
      'draws of the probability at each level',
      ['response', 'probability'],
      ({ details }) =>
        details.probabilities.flatMap(({ response, draws }) =>
          draws.map((probability) => [response, probability]),
        ),
    ),
    ...table(
      options.export_coefficients_file,
      'draws of the random coefficients',
      terms,
      ({ draws }) => draws,
    ),
    ...table(
      options.export_variances_file,
      'the variance and its shares',
      ['variance', 'aleatory', 'epistemic_mean', 'epistemic_shape'],
      ({ details: { std_dev, variance_shares: shares } }) => [
        [std_dev ** 2, shares.aleatory, shares.epistemic_mean, shares.epistemic_shape],
      ],
    ),
  ];
}
