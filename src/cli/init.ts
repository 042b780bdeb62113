import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { quote } from 'shlex';
import { nearestSpelling } from '../deck/suggest.js';
import { InputError, reasonOf, StorageError } from '../errors.js';
import { listed } from '../text.js';
import { drivers, type Language } from './starter-drivers.js';
import { RANDOM, starters, type Starter } from './starters.js';

export interface InitFlags {
  readonly method: string;
  readonly driver: Language;
}

const RESPONSES = "response_functions 1  descriptors 'margin'\n  no_gradients\n  no_hessians";

function deckOf(method: string, starter: Starter, command: string): string {
  const { question, keywords, variables = RANDOM, responses = RESPONSES, twoModels } = starter;
  const driven = `analysis_drivers '${command}'\n  fork\n  asynchronous evaluation_concurrency 2`;
  const interfaces = twoModels
    ? [
        "model  id_model 'exact'   single interface_pointer 'exact'\nmodel  id_model 'coarse'  single interface_pointer 'coarse'",
        `interface\n  id_interface 'exact'\n  ${driven}`,
        "interface\n  id_interface 'coarse'\n  formulas 'strength - load / 10'",
      ]
    : [`interface\n  ${driven}`];
  const blocks = [
    `# A rod in tension has the margin strength - load / area.\n# ${question}\n# 'uqx help ${method}' explains the keywords.`,
    ['method', `  ${method}`, ...keywords.map((line) => `    ${line}`)].join('\n'),
    `variables\n  ${variables}`,
    ...interfaces,
    `responses\n  ${responses}`,
  ];
  return `${blocks.join('\n\n')}\n`;
}

/** `uqx init`: writes a deck and its driver, never over existing files, and returns what to tell the user. */
export function init(folder: string, { method, driver: language }: InitFlags): string {
  const starter = new Map(Object.entries(starters)).get(method);
  if (!starter) {
    const meant = nearestSpelling(method, Object.keys(starters));
    throw new InputError(
      `there is no method '${method}'. ${meant ? `Did you mean '${meant}'?` : `Choose ${listed(Object.keys(starters), 'or', Infinity)}.`}`,
    );
  }
  const driver = drivers[language];
  const files = {
    'study.in': deckOf(method, starter, driver.command),
    [driver.file]: driver.text,
    ...starter.files,
  };
  const taken = Object.keys(files)
    .map((name) => join(folder, name))
    .filter(existsSync);
  if (taken.length > 0)
    throw new InputError(`this would overwrite ${listed(taken)}. Name a new folder: uqx init FOLDER`);
  try {
    mkdirSync(folder, { recursive: true });
    for (const [name, text] of Object.entries(files))
      writeFileSync(join(folder, name), text, { mode: name === driver.file ? 0o755 : 0o644 });
  } catch (error) {
    throw new StorageError(`cannot write in ${folder}: ${reasonOf(error)}`);
  }
  return `Wrote ${listed(Object.keys(files))}. To run the study:\n  ${folder === '.' ? '' : `cd ${quote(folder)} && `}uqx -i study.in\n`;
}
