import { flag, group, integer, string, unsupported, type Options } from '../keyword.js';
import { tableFormat } from '../tables.js';

const unusedFile = string('A file that Dakota accepts here and does not use.').ignored(
  'this phase has no use for it.',
);

export const environmentBlock = group('Files and settings for the whole study.', {
  top_method_pointer: string('The method to run. Default: the one that no other block points to.').alias(
    'method_pointer',
  ),
  tabular_data: group("Write a row for each evaluation of the top method's model.", {
    tabular_data_file: string('The name of the table.')
      .alias('tabular_graphics_file')
      .default('dakota_tabular.dat'),
    format: tableFormat,
  }).alias('tabular_graphics_data'),
  output_file: string('Write the results here instead of to standard output, as -o does.'),
  error_file: string('Write warnings and errors here instead of to standard error, as -e does.'),
  read_restart: string('Take finished evaluations from this restart file, as -r does.').with({
    stop_restart: integer('Take only this many, as -s does. 0 takes all.', { min: 0 }),
  }),
  write_restart: string('The restart file to write, as -w does. Default: uqx.rst.'),
  output_precision: integer('Significant digits in the printed results. Files always hold exact values.', {
    min: 0,
  }),
  results_output: group('Also write the results to a file, as JSON.', {
    results_output_file: string("The file's name; '.json' is added.").default('dakota_results'),
    text: flag('Also write the printed results, to the same name with .txt added.'),
    hdf5: unsupported(
      "uqx does not write HDF5. Leave it out to get JSON, and use 'tabular_data' for the evaluations.",
    ),
  }),
  check: flag('Check the deck and stop, as --check does.'),
  pre_run: group('Write the points to evaluate and stop, as --pre-run does.', {
    input: unusedFile,
    output: string('The table of points.').with({ format: tableFormat }),
  }),
  run: group('Run the study, as happens when no phase is named.', { input: unusedFile, output: unusedFile }),
  post_run: group('Analyse evaluations that were run elsewhere, as --post-run does.', {
    input: string('The table of points and responses.').with({ format: tableFormat }),
    output: unusedFile,
  }),
  graphics: flag("Dakota's live plots.").ignored('use --report for plots.'),
  single_method: flag('Run one top method, as older decks had to say.').ignored(
    'a study always has one top method.',
  ),
}).alias('strategy');

export type EnvironmentOptions = Options<typeof environmentBlock>;
