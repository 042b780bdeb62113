import { locationOf } from '../deck/diagnostic.js';
import { messageOf } from '../errors.js';
import type { Findings, ResponseFindings } from '../results/findings.js';
import type { Results } from '../results/results.js';
import type { DataFile } from '../results/table.js';
import { writeDataFile } from '../storage/table-writer.js';
import type { StudyBuilder } from './study-builder.js';
import type { Study } from './study.js';

/** A reliability search leaves alone the responses that have no levels. As in Dakota, they are not listed. */
function analysed(responses: ResponseFindings[]): ResponseFindings[] {
  const hasFindings = (response: ResponseFindings): boolean =>
    Object.entries(response).some(
      ([field, value]) => field !== 'descriptor' && [value ?? []].flat().length > 0,
    );
  return responses.some(hasFindings) ? responses.filter(hasFindings) : responses;
}

/** The results are worth more than one of their tables, so a table that cannot be written is a warning. */
function tryToWrite(study: Study, file: DataFile): Results['files'] {
  try {
    writeDataFile(study.files.pathOf(file.path), file);
    return [{ path: file.path, description: file.description }];
  } catch (error) {
    study.monitor.warn(messageOf(error));
    return [];
  }
}

/** Writes the tables that a finished study asks for, and joins its findings with their cost and warnings. */
export function conclude(
  study: Study,
  builder: StudyBuilder,
  { files = [], ...findings }: Findings,
  written: Results['files'],
): Results {
  const { simulators, monitor, deck } = study;
  const summaries = builder.summaries();
  [...simulators.failureWarnings(), ...simulators.constancyWarnings()].forEach(monitor.warn);
  const tables = [...summaries.files, ...files].flatMap((file) => tryToWrite(study, file));
  const aboutDeck = deck.complaints.diagnostics.filter(({ severity }) => severity === 'warning');
  return {
    format: 'uqx-results',
    version: 1,
    method: study.top.options.algorithm.kind,
    seed: study.seed,
    warnings: [
      ...aboutDeck.map((warning) => `${locationOf(warning)}: ${warning.cause}`),
      ...monitor.warnings,
    ],
    evaluations: simulators.counts,
    interfaces: simulators.countsByInterface,
    ...findings,
    responses: analysed(findings.responses),
    models: summaries.models,
    files: [...written, ...tables],
  };
}
