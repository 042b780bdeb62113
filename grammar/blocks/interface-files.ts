// The keywords of `fork` and `system`: the files through which uqx and a program talk.
import { choice, flag, group, string, strings, unsupported, type Options } from '../keyword.js';

const workDirectory = group('Run each evaluation in a directory of its own.', {
  named: string('Its name. Default: a temporary directory.'),
  directory_tag: flag('Add the evaluation number to the name.').alias('dir_tag'),
  directory_save: flag('Keep the directory after the evaluation.').alias('dir_save'),
  link_files: strings('Files and directories to link into it; wildcards are allowed.'),
  copy_files: strings('Files and directories to copy into it; wildcards are allowed.'),
  replace: flag('Let those links and copies replace files that are already there.'),
  template_directory: unsupported("Dakota has retired it. Write link_files 'DIRECTORY/*' or 'copy_files'."),
  template_files: unsupported("Dakota has retired it. Write 'link_files' or 'copy_files'."),
});

const inputTemplates = strings('Input files of the simulator, with {name} where a variable goes.').with({
  input_files: strings("What to call each filled file. Default: its name less '.template' or '.tmpl'."),
  delimiters: strings('What opens and closes a field. Default: braces.'),
  code_prefix: string("What begins a line of code; '' for no such lines.").default('%'),
  number_format: string('A printf format for fields that have none. Default: every digit.'),
});

const outputPatterns = strings("Text to find in the simulator's output, with {name} where a number is.").with(
  {
    output_files: strings('The file to search, or one for each pattern. Default: what the drivers print.'),
    occurrence: choice('Which match counts, if there are several.', {
      first: flag('The first.'),
      last: flag('The last.'),
    }).default('last'),
    regular_expressions: flag('The patterns are regular expressions, with a named group for each number.'),
    failure_patterns: strings('Text that marks a run as failed, wherever it appears in that output.'),
  },
);

export const external = {
  parameters_file: string('The name of the parameters file. Default: a temporary name.'),
  results_file: string('The name of the results file. Default: a temporary name.'),
  file_tag: flag('Add the evaluation number to the names of both files.'),
  file_save: flag('Keep both files, and what the drivers print.'),
  parameters_format: choice('The format of the parameters file.', {
    standard: flag('A value and its tag on each line.'),
    aprepro: flag('{ tag = value } on each line.').alias('dprepro'),
    json: flag('A JSON object.'),
  }),
  results_format: choice('The format of the results file.', {
    standard: flag('Values, then gradients in [ ], Hessians in [[ ]] and metadata.'),
    json: flag('A JSON object.'),
  }),
  aprepro: flag("Short for 'parameters_format aprepro'.").alias('dprepro'),
  labeled: flag('Each value in the results file must be followed by its descriptor.'),
  allow_existing_results: flag(
    'Use results files and tagged directories from earlier studies, unless they are of another point.',
  ),
  verbatim: flag('Do not add the names of the two files to the commands.'),
  work_directory: workDirectory,
  input_templates: inputTemplates,
  output_patterns: outputPatterns,
};

export type ExternalOptions = Options<typeof external>;
export type WorkDirectoryOptions = Options<typeof workDirectory>;
export type TemplateOptions = Options<typeof inputTemplates>;
export type PatternOptions = Options<typeof outputPatterns>;
