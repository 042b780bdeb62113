import { constants } from 'node:os';
import { delimiter } from 'node:path';
import type { InterfaceOptions } from '../../../grammar/blocks/interface.js';
import { blaming, type Driver } from '../settings.js';
import type { Host } from '../simulator.js';
import { oddVariables, readCommand, type CommandRules } from './command.js';
import { quote } from './shell.js';
import type { Site } from './workspace.js';

/** One command of an evaluation. */
export interface Step {
  /** For messages: "the driver", "the input filter". */
  readonly role: string;
  /** The command as a user would type it. */
  shown(site: Site): string;
  /** The same, with its environment. */
  line(site: Site): string;
}

/** The input filter, the drivers and the output filter. The steps of one stage may run side by side. */
export type Stages = readonly (readonly Step[])[];

/** With several drivers each has its own results file and, if there are components, its own parameters file. */
export function suffixesOf(drivers: readonly Driver[]): { parameters: string[]; results: string[] } {
  const results = drivers.map((_, k) => (drivers.length > 1 ? `.${k + 1}` : ''));
  return { parameters: results.map((suffix) => (drivers[0].components.length > 0 ? suffix : '')), results };
}

export function readStages(
  options: InterfaceOptions,
  drivers: readonly Driver[],
  rules: Omit<CommandRules, 'missing' | 'warn' | 'uses'>,
  host: Host,
): Stages {
  const prefix = oddVariables();
  const step = (
    keyword: keyof InterfaceOptions,
    role: string,
    text: string,
    inSuffix = '',
    outSuffix = '',
  ): Step => {
    const command = blaming(host, options, keyword, () =>
      readCommand(text, {
        ...rules,
        uses: host.uses,
        missing: (cause, remedy) =>
          host.check.missing(options, keyword, `${role} cannot be run: ${cause}`, remedy),
        warn: (cause, remedy) => host.check.warning(options, keyword, cause, remedy),
      }),
    );
    const shown = (site: Site): string => command(site.parameters + inSuffix, site.results + outSuffix);
    const line = (site: Site): string =>
      `DAKOTA_PARAMETERS_FILE=${quote(site.parameters + inSuffix)} DAKOTA_RESULTS_FILE=${quote(site.results + outSuffix)} ` +
      `UQX_EVAL_ID=${site.number} ${prefix}${shown(site)}`;
    return { role, shown, line };
  };
  const { parameters, results } = suffixesOf(drivers);
  const { input_filter: before, output_filter: after } = options;
  return [
    before === undefined ? [] : [step('input_filter', 'the input filter', before)],
    drivers.map(({ text }, k) =>
      step(
        'analysis_drivers',
        drivers.length > 1 ? `driver ${k + 1}` : 'the driver',
        text,
        parameters[k],
        results[k],
      ),
    ),
    after === undefined ? [] : [step('output_filter', 'the output filter', after)],
  ].filter((stage) => stage.length > 0);
}

/** What goes before a driver's PATH: as in Dakota, its own directory and the one where the study began. */
export function searchPathOf({ workingDirectory, deckDirectory }: Host): string {
  const folders = [...new Set(['.', workingDirectory, deckDirectory])];
  return folders.filter((folder) => !folder.includes(delimiter)).join(delimiter);
}

/** A shell gives a status above this for a command that a signal ended. */
export const SIGNALLED = 128;

export function exitCause(role: string, status: number): string {
  const signal = Object.entries(constants.signals).find(([, number]) => number === status - SIGNALLED)?.[0];
  const meaning = signal ?? { 126: 'a command could not be run', 127: 'a command was not found' }[status];
  return `${role} exited with status ${status}${meaning ? ` (${meaning})` : ''}`;
}
