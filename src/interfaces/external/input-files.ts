import { mkdirSync, readFileSync, realpathSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, normalize, sep } from 'node:path';
import type { TemplateOptions } from '../../../grammar/blocks/interface-files.js';
import { InputError } from '../../errors.js';
import { counted, listed } from '../../text.js';
import { findInput, placesFor } from '../paths.js';
import { blaming } from '../settings.js';
import { valuesAt, type Host, type Signature } from '../simulator.js';
import { syntaxOf } from '../templates/scan.js';
import { readTemplate } from '../templates/template.js';

/** The `input_templates` of an interface. */
export interface InputFiles {
  /** The template behind each filled file. */
  readonly sources: ReadonlyMap<string, string>;
  /** Throws an InputError if a field has no value at this point. */
  write(directory: string, point: Float64Array, id: number): void;
}

const LARGEST_MB = 256;

function namesOf(options: TemplateOptions): readonly string[] {
  const { value: templates, input_files: given } = options;
  if (given && given.length !== templates.length) {
    throw new InputError(
      `there are ${counted(given.length, 'name')} for ${counted(templates.length, 'template')}`,
    );
  }
  const names =
    given ?? templates.map((path) => basename(path).replace(/(?<=.)[._](?:template|tmpl|tpl)(?=\.|$)/, ''));
  const outside = names.find(
    (name) => isAbsolute(name) || ['..', '.'].includes(normalize(name).split(sep)[0]),
  );
  if (outside !== undefined) throw new InputError(`'${outside}' is not a file within the work directory`);
  if (new Set(names).size < names.length) throw new InputError('two templates would fill the same file');
  return names;
}

/** `alone` says that the templates are the simulator's only source of the variables. */
export function readInputFiles(
  options: TemplateOptions,
  signature: Signature,
  alone: boolean,
  host: Host,
): InputFiles {
  const folders = [host.workingDirectory, host.deckDirectory];
  const descriptors = signature.variables.map(({ descriptor }) => descriptor);
  const syntax = blaming(host, options, 'delimiters', () =>
    syntaxOf(options.delimiters, options.code_prefix),
  );
  const files = blaming(host, options, 'input_files', () => namesOf(options)).flatMap((name, k) => {
    const file = options.value[k];
    const source = findInput(file, folders);
    if (!source) {
      host.check.missing(
        options,
        undefined,
        `the template '${file}' does not exist`,
        `Looked for ${listed(placesFor(file, folders))}.`,
      );
      return [];
    }
    const stats = statSync(source);
    const template = blaming(host, options, undefined, () => {
      if (!stats.isFile()) throw new InputError(`the template '${file}' is not a file`);
      if (stats.size > LARGEST_MB * 1e6) {
        throw new InputError(
          `'${file}' has ${Math.ceil(stats.size / 1e6)} MB, and the limit is ${LARGEST_MB}`,
        );
      }
      return readTemplate(
        file,
        readFileSync(source),
        new Set([...descriptors, 'eval_id']),
        syntax,
        options.number_format,
      );
    });
    return [{ name, source, template, mode: stats.mode | 0o200 }];
  });
  const unused = descriptors.filter((name) => !files.some(({ template }) => template.uses.has(name)));
  if (alone && unused.length > 0 && files.length === options.value.length) {
    host.check.warning(
      options,
      undefined,
      `no template uses ${listed(unused, 'or')}`,
      'The simulator will not see them change.',
    );
  }

  return {
    sources: new Map(files.map(({ name, source }) => [name, source])),
    write(directory, point, id) {
      const values = valuesAt(signature, point).map((value, i) => [descriptors[i], value] as const);
      const given = new Map([['eval_id', id], ...values]);
      for (const { name, template, mode } of files) {
        const path = join(directory, name);
        mkdirSync(dirname(path), { recursive: true });
        // Writing through a link would change the user's own file, and every other evaluation's.
        if (!(realpathSync(dirname(path)) + sep).startsWith(realpathSync(directory) + sep)) {
          throw new Error(`'${name}' lies in a linked directory; bring that with 'copy_files' instead`);
        }
        rmSync(path, { force: true });
        writeFileSync(path, template.fill(given), { mode });
      }
    },
  };
}
