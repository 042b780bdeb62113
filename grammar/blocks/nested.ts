import { choice, flag, group, integer, reals, string, strings, type Options } from '../keyword.js';
import { tableFormat } from '../tables.js';

const NO_MPI = "inner studies run side by side within the interface's 'evaluation_concurrency'.";

export const nested = group('A model whose responses are the statistics of an inner study.', {
  optional_interface_pointer: string(
    'An interface that gives further responses from the outer variables.',
  ).with({
    optional_interface_responses_pointer: string(
      "Its responses block. Default: the nested model's own.",
    ).alias('optional_interface_response_pointer'),
  }),
  sub_method_pointer: string('The inner method, which is run once for each outer point.')
    .with({
      primary_variable_mapping: strings(
        "The inner variable that each active outer one sets; '' for the next of the same type.",
      ),
      secondary_variable_mapping: strings(
        "The parameter of it that is set, such as 'mean' or 'upper_bound'; '' for its value.",
      ),
      primary_response_mapping: reals('A row of weights on the inner statistics for each primary response.'),
      secondary_response_mapping: reals('A row of weights on the inner statistics for each constraint.'),
      identity_response_mapping: flag('Each inner statistic is a response.'),
      iterator_servers: integer('How many MPI partitions run inner studies.', { min: 1 }).ignored(NO_MPI),
      iterator_scheduling: choice('How inner studies are dealt to MPI partitions.', {
        master: flag('By a dedicated process.').alias('dedicated'),
        peer: flag('By the partitions themselves.'),
      }).ignored(NO_MPI),
      processors_per_iterator: integer('The size of an MPI partition.', { min: 1 }).ignored(NO_MPI),
    })
    .required(),
  export_horsetail_file: string('Write the distribution functions of the inner studies to this table.').with({
    format: tableFormat,
  }),
});

export type NestedOptions = Options<typeof nested>;
export type MappingOptions = NestedOptions['sub_method_pointer'];
