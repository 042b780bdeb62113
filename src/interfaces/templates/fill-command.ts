import { existsSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { codeOf, InputError, messageOf, StorageError } from '../../errors.js';
import { readNumber } from '../../read-number.js';
import { decodeText } from '../../text.js';
import { readParameters } from '../files/read-parameters.js';
import type { Value } from './evaluate.js';
import { syntaxOf } from './scan.js';
import { readTemplate } from './template.js';

export interface FillOptions {
  /** Two strings, or one with a space between them as dprepro's `--inline` takes. */
  readonly delimiters?: readonly string[];
  readonly codePrefix?: string;
  /** A printf format for fields that have none. */
  readonly format?: string;
  /** Further values, each as `name=value`. They override the parameters file. */
  readonly definitions?: readonly string[];
}

function read(path: string, what: string): Buffer {
  try {
    return readFileSync(path === '-' ? 0 : path);
  } catch (error) {
    const cause = codeOf(error) === 'ENOENT' ? 'it does not exist' : messageOf(error);
    throw new InputError(`cannot read the ${what} '${path}': ${cause}`);
  }
}

function valuesIn(path: string): Map<string, Value> {
  const text = decodeText(read(path, 'parameters file'));
  try {
    return readParameters(text);
  } catch (error) {
    throw new InputError(`'${path}' is not the parameters file of one evaluation: ${messageOf(error)}`);
  }
}

/** `uqx fill`. A path of `-` is standard input or output. */
export function fill(
  parametersPath: string,
  templatePath: string,
  outputPath: string,
  options: FillOptions = {},
): void {
  const values = valuesIn(parametersPath);
  // dprepro turns a descriptor into a Python name, and templates written for it use that.
  for (const [name, value] of [...values]) {
    const identifier = name.replace(/\W/g, '_').replace(/^(?=\d)/, 'i');
    if (!values.has(identifier)) values.set(identifier, value);
  }
  for (const definition of options.definitions ?? []) {
    const [, name, text] = /^\s*([^=\s]+)\s*=\s*(.*)$/s.exec(definition) ?? [];
    if (!name) throw new InputError(`'${definition}' is not of the form name=value`);
    values.set(name, readNumber(text) ?? text);
  }
  const syntax = syntaxOf(options.delimiters, options.codePrefix);
  const bytes = read(templatePath, 'template');
  const filled = readTemplate(templatePath, bytes, new Set(values.keys()), syntax, options.format).fill(
    values,
  );
  if (
    templatePath !== '-' &&
    existsSync(outputPath) &&
    realpathSync(outputPath) === realpathSync(templatePath)
  ) {
    throw new InputError(`'${outputPath}' is the template itself; give the filled file another name`);
  }
  try {
    writeFileSync(outputPath === '-' ? 1 : outputPath, filled);
  } catch (error) {
    throw new StorageError(`cannot write '${outputPath}': ${messageOf(error)}`);
  }
}
