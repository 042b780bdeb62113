// Starting a program from Node copies Node's page tables, which takes longer the more memory a study
// holds. So each slot has one small shell, which starts its drivers.
import { spawn, type ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';

/** One word of a shell command, whatever it holds. shlex would leave a=b bare, which the shell can take for an assignment. */
export function quote(text: string): string {
  return /^[\w./:@%+,-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

/**
 * The shell leads a session of its own, with a watchdog that waits on a pipe from uqx. The pipe closes on
 * a timeout, at the end of the study, or because uqx was killed; the watchdog then sends the session
 * SIGTERM and, two seconds later, SIGKILL. Where there is no /proc it reaches only the process group.
 */
const PROLOGUE = String.raw`
others() {
  set -- /proc/[0-9]*/stat
  pids=
  for file in $(grep -ls ") [^Z] [0-9]* [0-9]* $$ [^)]*$" "$@"); do
    file=${'$'}{file%/stat}
    [ "$file" = "/proc/$self" ] || pids="$pids ${'$'}{file#/proc/}"
  done
  [ -n "$pids" ] || [ -z "$self" ]
}
(
  trap '' TERM INT HUP
  PATH=/usr/bin:/bin:$PATH self=
  read -r self line </proc/self/stat
  read -r line <&3
  kill -KILL $$
  others || exit
  if [ -n "$self" ]; then kill -TERM $pids; else kill -TERM 0; fi
  for pause in 0.02 0.08 0.2 0.3 0.4 0.5 0.5; do sleep $pause; others || exit; done
  kill -KILL $pids 0
) >/dev/null &
exec 3<&-
trap : TERM INT HUP
`;

/** The status of a command that was waiting its turn when the shell ended. */
export const NEVER_STARTED = -1;

export class Shell {
  private readonly child: ChildProcess;
  private readonly lifeline: Socket;
  private readonly ended: Promise<unknown>;
  /** One for each command that is running or waiting its turn. */
  private readonly answers: ((status: number | undefined) => void)[] = [];
  private unread = '';
  alive = true;
  /** Why the shell could not be started. */
  error?: Error;

  constructor(searchPath: string) {
    this.child = spawn('/bin/sh', [], {
      env: { ...process.env, PATH: `${searchPath}:${process.env.PATH ?? '/usr/bin:/bin'}` },
      detached: true,
      stdio: ['pipe', 'pipe', 'ignore', 'pipe'],
    });
    const { stdin, stdout, stdio = [] } = this.child as Partial<ChildProcess>;
    this.lifeline = stdio[3] as Socket;
    this.ended = new Promise((resolve) => {
      this.child.on('close', resolve).on('error', (error) => resolve((this.error = error)));
    }).then(() => {
      this.alive = false;
      this.answers.splice(0).forEach((answer, i) => answer(i === 0 ? undefined : NEVER_STARTED));
    });
    this.child.on('exit', () => void this.end());
    this.lifeline?.on('error', () => {}).resume();
    stdin?.on('error', () => {}).write(PROLOGUE);
    stdout?.on('data', (status: Buffer) => this.alive && this.report(status.toString('latin1')));
  }

  get busy(): boolean {
    return this.answers.length > 0;
  }

  /** Commands run one after another. Resolves to the exit status, or to undefined once the shell and all that it started have been ended. */
  run(line: string): Promise<number | undefined> {
    return new Promise((resolve) => {
      this.answers.push(resolve);
      this.child.stdin?.write(`${line}; echo $?\n`);
    });
  }

  /** Resolves when nothing that a running driver started is left. An idle shell is not waited for. */
  async end(): Promise<void> {
    const first = this.alive;
    this.alive = false;
    this.lifeline?.end();
    if (this.busy) await this.ended;
    else if (first) {
      for (const stream of this.child.stdio) stream?.destroy();
      this.child.unref();
    }
  }

  private report(text: string): void {
    const lines = (this.unread + text).split('\n');
    this.unread = lines.pop() ?? '';
    for (const status of lines) this.answers.shift()?.(Number(status));
  }
}
