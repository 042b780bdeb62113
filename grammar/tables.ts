import { flag, group, oneOf } from './keyword.js';

const byLabel = {
  use_variable_labels: flag('Match columns to variables by the header, as uqx does whenever it can.'),
};

/** The layout of a table that is read or written. Left out, a reader detects it and a writer goes by the file name. */
export const tableFormat = oneOf({
  annotated: group('A header line, then an evaluation number and interface id before each row.', byLabel),
  custom_annotated: group('Only the annotations that are listed.', {
    header: flag('A line of column labels.'),
    eval_id: flag('A leading column of evaluation or experiment numbers.').alias('exp_id'),
    interface_id: flag('A leading column of interface ids.'),
    ...byLabel,
  }),
  freeform: flag('Values alone, separated by white space.'),
  csv: flag('Comma-separated values under a header.'),
  tsv: flag('Tab-separated values under a header.'),
});
