import { basename } from 'node:path';
import { split } from 'shlex';
import { InputError } from '../../errors.js';
import { isProgramText } from '../paths.js';
import { locateProgram, locateScript, type Found, type Surroundings } from './locate.js';
import { quote } from './shell.js';

/** Shell text that runs a driver or filter on two files. */
export type Command = (parameters: string, results: string) => string;

export interface CommandRules extends Surroundings {
  /** Whether the text is for a shell, as under `system`. */
  readonly shell: boolean;
  readonly appendsFiles: boolean;
  /** Takes a file that could not be found, or cannot be run. */
  missing(cause: string, remedy: string): void;
  warn(cause: string, remedy: string): void;
  /** Takes a file that is part of the model. */
  uses(path: string): void;
}

const INTERPRETER = /^(?:node|python[\d.]*|perl|ruby|julia|Rscript|octave|(?:ba|da|z|k|c|tc)?sh)$/;
/** The system's programs differ from one machine to the next, and are not the user's model. */
const INSTALLED = /^\/(?:usr\/)?s?bin\//;
const SCRIPT = /^[^-][^$*?{]*\.(?:[mc]?js|py|pl|rb|jl|R|m|(?:ba|z|k|c)?sh)$/;
const FILE_TOKEN =
  /\{(PARAMETERS|RESULTS)\}|\$DAKOTA_(PARAMETERS|RESULTS)_FILE\b|\$\{DAKOTA_(PARAMETERS|RESULTS)_FILE\}/g;
const SHELL_WORDS = new Set(
  '. : cd command eval exec exit export for if case read set test trap ulimit umask unset until while'.split(
    ' ',
  ),
);

export function wordsOf(text: string): string[] {
  let words;
  try {
    words = split(text);
  } catch {
    throw new InputError(`a quote or backslash in '${text}' is never closed`);
  }
  if (words.length === 0) throw new InputError('the command is empty');
  return words;
}

/** The program and, after an interpreter, its script, each replaced by where it was found. */
function located(words: readonly string[], rules: CommandRules): string[] {
  const accept = (found: Found, word: string): string => {
    if ('cause' in found) rules.missing(found.cause, found.remedy);
    else if (!INTERPRETER.test(basename(word)) && !INSTALLED.test(found.path)) rules.uses(found.path);
    return 'word' in found ? found.word : word;
  };
  const [program, script = ''] = words;
  const result = words.with(0, accept(locateProgram(program, rules), program));
  const interpreted = INTERPRETER.test(basename(program)) && SCRIPT.test(script);
  return interpreted ? result.with(1, accept(locateScript(script, rules), script)) : result;
}

/** A prefix that passes on the variables that sh would drop, such as a cluster's exported `module` function. */
export function oddVariables(): string {
  const odd = Object.entries(process.env).filter(([name]) => !/^[A-Za-z_]\w*$/.test(name));
  const settings = odd.map(([name, value]) => quote(`${name}=${value}`));
  // Without `nice`, env would take a program with '=' in its path for one more setting.
  return odd.length > 0 ? `env ${settings.join(' ')} nice -n 0 ` : '';
}

function programCommand(text: string, rules: CommandRules): Command {
  const words = wordsOf(text);
  if (/^\w+=/.test(words[0])) {
    throw new InputError(`'${text}' begins by setting a variable: put 'env' before it, or use 'system'`);
  }
  const operator = words.find((word) => /^(?:\d?>>?|<|\|\|?|&&?|;|2>&1)$/.test(word));
  if (operator)
    rules.warn(
      `'fork' passes '${operator}' to the program as an argument`,
      "For shell syntax, use 'system'.",
    );
  const found = located(words, rules);
  if (rules.appendsFiles) found.push('{PARAMETERS}', '{RESULTS}');
  return (parameters, results) => {
    const file = (token: string): string => (token.includes('PARAMETERS') ? parameters : results);
    return found.map((word, k) => quote(k === 0 ? word : word.replace(FILE_TOKEN, file))).join(' ');
  };
}

/** Puts the file names into shell text as data, whatever quotes stand around their tokens. */
function substituted(text: string, parameters: string, results: string): string {
  let inside = '';
  return text.replace(/\{PARAMETERS\}|\{RESULTS\}|\\["\\]|\\?['"]/g, (token) => {
    if (token.startsWith('{')) {
      const name = token === '{PARAMETERS}' ? parameters : results;
      return inside === '"' ? name.replace(/[$`"\\]/g, '\\$&') : inside + quote(name) + inside;
    }
    const mark = inside === "'" ? token.slice(-1) : token;
    if (mark === inside) inside = '';
    else if (!inside && mark.length === 1) inside = mark;
    return token;
  });
}

function shellCommand(text: string, rules: CommandRules): Command {
  // Only plain leading words can be looked up; anything else is the shell's business.
  const [head = '', ...plain] = /^\s*([\w./+-]+)(?:[ \t]+([\w./+-]+))?(?=\s|$)/.exec(text) ?? [];
  const words = plain.filter(Boolean);
  const known = words.length > 0 && !SHELL_WORDS.has(words[0]);
  if (text.trim() === '') throw new InputError('the command is empty');
  const line = known ? located(words, rules).map(quote).join(' ') + text.slice(head.length) : text;
  const whole = rules.appendsFiles ? `${line} {PARAMETERS} {RESULTS}` : line;
  // A plain command saves starting a second shell.
  const simple = known && /^[\w\s./+=,:@%-]*$/.test(text) && !text.includes('\n');
  return (parameters, results) => {
    const filled = substituted(whole, parameters, results);
    return simple ? filled : `/bin/sh -c ${quote(filled)}`;
  };
}

export function readCommand(text: string, rules: CommandRules): Command {
  for (const word of text.split(/[\s'"<;|&()=]+/).filter(isProgramText)) {
    const found = locateScript(word, rules);
    if ('path' in found) rules.uses(found.path);
  }
  return rules.shell ? shellCommand(text, rules) : programCommand(text, rules);
}
