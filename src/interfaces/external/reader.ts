// How the answers of a finished run are read: from results files, or from the simulator's own output.
import { resolve } from 'node:path';
import type { ExternalOptions } from '../../../grammar/blocks/interface-files.js';
import { counted } from '../../text.js';
import { jsonResults } from '../files/json-results.js';
import { BadOutput, readOutput } from '../files/output.js';
import type { Task } from '../files/parameters.js';
import { standardResults, type ResultsFormat } from '../files/results.js';
import { addAnswer, blankAnswer, type Answer, type Signature } from '../simulator.js';
import type { Site } from './workspace.js';

/** For each row of the task, its answer or what is wrong. Throws a BadOutput that holds for all of them. */
export type Reader = (site: Site, task: Task) => (Answer | BadOutput)[];

/** Runs `read`, and puts the name of the file before what it finds wrong. */
export function reading<T>(file: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof BadOutput) error.message = `${file} ${error.message}`;
    throw error;
  }
}

/** `suffixes` tell the results files that are to be summed. */
export function resultsReader(
  options: ExternalOptions,
  signature: Signature,
  suffixes: readonly string[],
  warn: (message: string) => void,
): Reader {
  const format: ResultsFormat =
    options.results_format === 'json'
      ? jsonResults(signature)
      : standardResults(signature, options.labeled, warn);

  return (site, { batch, rows, batchNumber }) => {
    const files = suffixes.map((suffix) => {
      const name = `the results file '${site.results}${suffix}'`;
      const parts = reading(name, () => {
        const found = format.split(
          readOutput(resolve(site.directory, site.results + suffix)),
          batchNumber !== undefined,
        );
        if (found.length === rows.length) return found;
        const hint =
          options.results_format === 'json' ? '' : ' (a line that begins with # goes between them)';
        throw new BadOutput(
          `holds ${counted(found.length, 'evaluation')}, but the batch has ${rows.length}${hint}`,
        );
      });
      return { name, parts };
    });
    return rows.map((_, k) => {
      try {
        const shares = files.map(({ name, parts }) => reading(name, () => format.read(parts[k], batch)));
        if (shares.length === 1) return shares[0];
        const sum = blankAnswer(signature, batch);
        for (const share of shares) addAnswer(sum, share);
        return sum;
      } catch (error) {
        if (error instanceof BadOutput) return error;
        throw error;
      }
    });
  };
}
