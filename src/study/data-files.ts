import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Checker } from '../../grammar/checker.js';
import { InputError } from '../errors.js';
import type { DataSource } from '../models/data-source.js';
import type { TableFormat } from '../results/table.js';
import { TableFile } from '../storage/table-reader.js';

/** Data files, relative to the working directory as in Dakota, or else beside the deck. Each is read once. */
export function dataFiles(
  directories: readonly string[],
  check: Checker,
  onRead: (name: string, path: string) => void,
): DataSource {
  const opened = new Map<string, TableFile>();
  const locate = (name: string): string | undefined =>
    directories.map((directory) => resolve(directory, name)).find(existsSync);

  function read<T>(
    owner: object,
    name: string,
    format: TableFormat | undefined,
    use: (file: TableFile) => T,
  ): T {
    const path = locate(name);
    if (!path) {
      throw check.missing(
        owner,
        undefined,
        `there is no file '${name}'`,
        `It was looked for in ${[...new Set(directories)].join(' and ')}.`,
      );
    }
    onRead(name, path);
    try {
      const key = JSON.stringify([path, format]);
      const file =
        opened.get(key) ??
        TableFile.read(path, name, format, (message) => check.warning(owner, undefined, message));
      opened.set(key, file);
      return use(file);
    } catch (error) {
      throw error instanceof InputError ? check.error(owner, undefined, error.message) : error;
    }
  }

  return {
    table: (option, columns) => read(option, option.value, option.format, (file) => file.table(columns)),
    lines: (owner, name, format, columns, complete) =>
      read(owner, name, format, (file) => file.lines(columns, complete)),
    exists: (name) => locate(name) !== undefined,
  };
}
