import { existsSync, statSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import type { ExternalOptions } from '../../../grammar/blocks/interface-files.js';
import type { Host } from '../simulator.js';
import type { StagedFile } from './staging.js';

/** A name from the deck, or none for a temporary one, and whether the evaluation number is added. */
export interface Naming {
  readonly name?: string;
  readonly tagged: boolean;
}

/** Where the files of every evaluation go. */
export interface Layout {
  readonly directory?: Naming & { readonly saved: boolean; readonly replace: boolean };
  readonly parameters: Naming;
  readonly results: Naming;
  readonly filesSaved: boolean;
  /** `allow_existing_results`. */
  readonly reuses: boolean;
  readonly staged: readonly StagedFile[];
  /** Whether evaluations run side by side. */
  readonly concurrent: boolean;
  /** Whether evaluations use the same names, and so must take turns. */
  readonly shared: boolean;
  /** Whether no file or directory is named or saved. */
  readonly temporary: boolean;
}

/** uqx renames and removes the files that these keywords name, so a device or a directory must not be one. */
function checkFileNames(
  options: ExternalOptions,
  inWorkDirectory: boolean,
  { check, workingDirectory }: Host,
): void {
  for (const keyword of ['parameters_file', 'results_file'] as const) {
    const name = options[keyword];
    if (name === undefined || (name && inWorkDirectory && !isAbsolute(name))) continue;
    const path = resolve(workingDirectory, name);
    if (existsSync(path) && !statSync(path).isFile())
      throw check.error(options, keyword, `'${name}' is not an ordinary file`);
  }
  if (options.parameters_file !== undefined && options.parameters_file === options.results_file) {
    throw check.error(options, 'results_file', 'the parameters and results files have the same name');
  }
}

/** Reads the file keywords, and turns on the tags that keep evaluations from sharing a name when they must not. */
export function layoutOf(
  options: ExternalOptions,
  staged: readonly StagedFile[],
  concurrent: boolean,
  host: Host,
): Layout {
  const { check } = host;
  const work = options.work_directory;
  // A simulator's own input and output files have fixed names, so each run needs a fresh directory.
  const fresh = Boolean(options.input_templates ?? options.output_patterns?.output_files);
  const untagged = work?.named !== undefined && !work.directory_tag;
  if (untagged && (concurrent || fresh)) {
    const reason = concurrent ? 'evaluations run side by side' : 'each evaluation needs a fresh directory';
    check.warning(work, 'named', `${reason}, so 'directory_tag' is turned on`);
  }
  const directory =
    work || fresh
      ? {
          name: work?.named?.replace(/(?<=.)\/+$/, ''),
          tagged: !untagged || concurrent || fresh,
          saved: work?.directory_save ?? false,
          replace: work?.replace ?? false,
        }
      : undefined;

  const clashes = (name?: string): boolean =>
    name !== undefined &&
    !options.file_tag &&
    (!directory?.tagged || isAbsolute(name) || name.startsWith('..'));
  const clashing = (['parameters_file', 'results_file'] as const).find((keyword) =>
    clashes(options[keyword]),
  );
  if (clashing && concurrent)
    check.warning(options, clashing, "evaluations run side by side, so 'file_tag' is turned on");
  checkFileNames(options, directory !== undefined, host);
  const naming = (name?: string): Naming => ({
    name,
    tagged: name === undefined || options.file_tag || (concurrent && clashing !== undefined),
  });
  return {
    directory,
    parameters: naming(options.parameters_file),
    results: naming(options.results_file),
    filesSaved: options.file_save,
    reuses: options.allow_existing_results,
    staged,
    concurrent,
    temporary:
      !(work?.named ?? options.parameters_file ?? options.results_file) &&
      !options.file_save &&
      !work?.directory_save,
    shared: directory?.tagged === false || (clashing !== undefined && !concurrent),
  };
}
