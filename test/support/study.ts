import { spawn, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';
import { runStudy, UqxError, type Results, type Settings } from '../../src/index.js';
import { toText } from '../../src/report/terminal.js';

export const ROOT = resolve(import.meta.dirname, '../..');
export const UQX = join(ROOT, 'bin/uqx.js');

export type Files = Record<string, string | Uint8Array>;

export interface Scene extends Settings {
  /** What `direct analysis_drivers 'model'` runs. */
  model?: unknown;
  files?: Files;
}

/** A scratch folder that is removed after the test. Files that start with #! are executable. */
export function scratch(files: Files = {}): string {
  const folder = mkdtempSync(join(tmpdir(), 'uqx-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents, { mode: String(contents).startsWith('#!') ? 0o755 : 0o644 });
  }
  return folder;
}

export function read(folder: string, name: string): string {
  return readFileSync(join(folder, name), 'utf8');
}

/** Runs a deck in this process, with no restart file unless one is named. The results must be printable too. */
export async function solve(deck: string, { model, files, ...settings }: Scene = {}): Promise<Results> {
  const results = await runStudy(deck, {
    writeRestart: false,
    ...settings,
    directory: settings.directory ?? scratch(files),
    functions: { ...(model ? { model } : {}), ...settings.functions },
  });
  toText(results, { columns: 80, colour: false });
  return results;
}

/** The message with which a deck is refused, or its study fails. */
export async function refusal(deck: string, scene: Scene = {}): Promise<string> {
  try {
    await solve(deck, scene);
  } catch (error) {
    if (error instanceof UqxError) return error.message;
    throw error;
  }
  throw new Error('the study ran to its end');
}

/** Runs the built command to its end. */
export function uqx(folder: string, ...args: string[]) {
  return spawnSync(process.execPath, [UQX, ...args], {
    cwd: folder,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
}

/** Runs the built command on study.in, and returns its results. */
export function uqxResults(folder: string, ...args: string[]): Results {
  const { status, stdout, stderr } = uqx(folder, '-i', 'study.in', '--json', '-', '--quiet', ...args);
  if (status !== 0) throw new Error(`uqx exited with ${status}: ${stderr}`);
  return JSON.parse(stdout);
}

/** Starts the built command in a process group of its own, for tests that signal it. */
export function startUqx(folder: string, ...args: string[]) {
  const child = spawn(process.execPath, [UQX, ...args], {
    cwd: folder,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (data) => (output.stdout += data));
  child.stderr.on('data', (data) => (output.stderr += data));
  const ended = new Promise<{ status: number | null } & typeof output>((done) =>
    child.on('close', (status) => done({ status, ...output })),
  );
  onTestFinished(() => void child.kill('SIGKILL'));
  return { child, ended };
}

export async function until(condition: () => boolean): Promise<void> {
  while (!condition()) await new Promise((done) => setTimeout(done, 5));
}
