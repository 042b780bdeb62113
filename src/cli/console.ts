// Standard output and standard error. Both are written synchronously, so that exiting loses nothing.
import { createColors } from 'picocolors';
import { isatty } from 'node:tty';
import type { Style } from '../report/terminal.js';
import { TextSink, writeAll } from '../storage/files.js';
import { printable } from '../text.js';

export function styleOf(descriptor: 1 | 2): Style {
  if (!isatty(descriptor)) return { colour: false };
  const stream = descriptor === 1 ? process.stdout : process.stderr;
  return { columns: stream.columns || 80, colour: !process.env.NO_COLOR && process.env.TERM !== 'dumb' };
}

export function print(text: string): void {
  new TextSink('-').write(text);
}

/** Sends whatever a model module prints to standard error, so that it never mixes with results. */
export function guardStandardOutput(): void {
  process.stdout.write = (...args: unknown[]) =>
    Reflect.apply(process.stderr.write, process.stderr, args) as boolean;
  process.stderr.on('error', () => {});
}

/** Warnings, errors and notes, above a line of progress that stays at the bottom of a terminal. */
export class Messages {
  quiet = false;
  private file?: TextSink;
  private status = '';

  /** From now on, messages go to this file. */
  redirect(path: string): void {
    this.file = new TextSink(path);
  }

  /** The width for a line of progress, or undefined if none should be shown. */
  get progressWidth(): number | undefined {
    return this.quiet || process.env.TERM === 'dumb' ? undefined : styleOf(2).columns;
  }

  showStatus(status: string): void {
    if (status !== this.status) this.toTerminal(`\r${status}\x1b[K`);
    this.status = status;
  }

  note(message: string): void {
    if (!this.quiet) this.say(`note: ${message}`);
  }

  warn(message: string): void {
    this.say(`warning: ${message}`);
  }

  /** An error reaches standard error even when messages go to a file. */
  fail(text: string): void {
    this.showStatus('');
    this.toTerminal(`${this.painted(text)}\n`);
    try {
      this.file?.write(`${text}\n`);
    } catch {
      // It has been shown.
    }
  }

  say(text: string): void {
    if (this.file) return this.file.write(`${printable(text)}\n`);
    this.toTerminal(`${this.status && '\r\x1b[K'}${this.painted(text)}\n${this.status}`);
  }

  private painted(text: string): string {
    const { red, yellow, dim, bold } = createColors(styleOf(2).colour);
    const paints = { error: red, warning: yellow, note: dim };
    return printable(text).replace(/(?<=^|: )(error|warning|note):/gm, (label, kind: keyof typeof paints) =>
      bold(paints[kind](label)),
    );
  }

  private toTerminal(text: string): void {
    try {
      writeAll(2, Buffer.from(text));
    } catch {
      // A closed standard error is no reason to stop a study.
    }
  }
}
