import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { Refusal } from '../../grammar/checker.js';
import { readDeck } from '../../src/deck/deck.js';
import { createSimulator } from '../../src/interfaces/index.js';
import type { Failure, Host, Signature } from '../../src/interfaces/simulator.js';
import { scratch, type Files } from '../support/study.js';

export interface Scene extends Partial<Omit<Signature, 'variables'>> {
  variables?: (string | Signature['variables'][number])[];
  files?: Files;
  folder?: string;
  host?: Partial<Host>;
}

export function signatureOf({ variables = ['a', 'b'], ...scene }: Scene = {}): Signature {
  return {
    variables: variables.map((entry) =>
      typeof entry === 'string' ? { descriptor: entry, domain: 'continuous' } : entry,
    ),
    responses: scene.responses ?? ['f'],
    fields: scene.fields ?? [],
    metadata: scene.metadata ?? [],
    analytic: scene.analytic,
  };
}

export interface Asked {
  bits?: number;
  by?: number[];
  firstId?: number;
  stopOnFailure?: boolean;
}

/** The simulator of an interface block, in a scratch folder. Rejects with the deck's errors. */
export async function simulatorOf(block: string, scene: Scene = {}) {
  const folder = scene.folder ?? scratch(scene.files);
  const signature = signatureOf(scene);
  const text = `interface ${block}
    method sampling samples 1 variables normal_uncertain 1 means 0 std_deviations 1
    responses response_functions 1 no_gradients no_hessians`;
  const { blocks, complaints } = readDeck({ name: 'study.in', text });
  complaints.throwIfErrors();
  // The files of failed runs are kept, so they go where the test clears up.
  const temporary = scratch();
  stubEnv('TMPDIR', temporary);
  const warnings: string[] = [];
  const notes: string[] = [];
  const used: string[] = [];
  const simulator = await createSimulator(blocks.interface[0], signature, {
    check: complaints,
    deckDirectory: folder,
    workingDirectory: folder,
    restart: {},
    warn: (message) => warnings.push(message),
    note: (message) => notes.push(message),
    uses: (path) => used.push(path),
    ...scene.host,
  }).catch((error) => {
    if (error instanceof Refusal) complaints.throwIfErrors();
    throw error;
  });
  complaints.throwIfErrors();
  warnings.push(...complaints.diagnostics.map(({ cause }) => cause));
  onTestFinished(() => simulator.close());

  async function run(points: number[][], { bits = 1, by = [], firstId = 1, stopOnFailure }: Asked = {}) {
    const found = {
      values: [] as number[][],
      gradients: [] as number[][],
      hessians: [] as number[][],
      metadata: [] as number[][],
      failures: [] as Failure[],
    };
    const reported = new Set<number>();
    const receiver = {
      stopped: false,
      finished(row: number, answer: any) {
        for (const part of ['values', 'gradients', 'hessians', 'metadata'] as const) {
          if (answer[part]) found[part][row] = Array.from(answer[part]);
        }
        count++;
        reported.add(row);
      },
      failed(row: number, failure: Failure) {
        found.failures[row] = failure;
        if (stopOnFailure) receiver.stopped = true;
        count++;
        reported.add(row);
      },
    };
    let count = 0;
    const ids = points.map((_, row) => firstId + row);
    const activeSet = signature.responses.map(() => bits);
    await simulator.run(
      { ids, points: Float64Array.from(points.flat()), activeSet, derivativeVariables: by },
      receiver,
    );
    if (count !== reported.size) throw new Error('a row was reported twice');
    return found;
  }
  return { simulator, folder, temporary, warnings, notes, used, run };
}

/** Runs one point, and gives its values or else the cause of its failure. */
export async function outcomeOf(block: string, scene: Scene = {}, point = [1, 2]) {
  const { values, failures } = await (await simulatorOf(block, scene)).run([point]);
  return values[0] ?? failures[0].cause;
}

export function stubEnv(name: string, value: string | undefined) {
  vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
}

export function script(body: string, name = 'sim.sh'): Files {
  return { [name]: `#!/bin/sh\n${body}\n` };
}

/** Shell text that sets $a to the first variable of a standard parameters file. */
export const READ_A = '{ read n rest; read a rest; } < "$1"';
export const ECHO_A = `${READ_A}; echo $a > "$2"`;

/** The points (1, 0), (2, 0) and so on. */
export function counting(count: number): number[][] {
  return Array.from({ length: count }, (_, i) => [i + 1, 0]);
}

export function firstColumn(count: number): number[][] {
  return counting(count).map(([a]) => [a]);
}

/** Less the locks, which stay until the simulator is closed. */
export function listing(folder: string, inner = ''): string[] {
  return readdirSync(join(folder, inner))
    .filter((name) => !/^\..*\.lock$/.test(name))
    .sort();
}

export function linesOf(folder: string, name: string): string[] {
  const path = join(folder, name);
  return existsSync(path) ? readFileSync(path, 'utf8').split('\n').slice(0, -1) : [];
}

/** A zombie, which only waits to be reaped, does not count. */
export function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return !existsSync('/proc/self') || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}
