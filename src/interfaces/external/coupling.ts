// One evaluation by external programs, wherever they run: its files before, and its answer after.
import { statfsSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { codeOf, InputError, messageOf, StorageError } from '../../errors.js';
import { BadOutput, NoOutput, tailOf } from '../files/output.js';
import { parametersText, type Component, type ParametersFormat, type Task } from '../files/parameters.js';
import { pointAt, type Answer, type Failure, type Receiver, type Signature } from '../simulator.js';
import type { InputFiles } from './input-files.js';
import type { Reader } from './reader.js';
import type { Stages } from './steps.js';
import type { Site, Workspace } from './workspace.js';

export interface CouplingParts {
  readonly signature: Signature;
  readonly workspace: Workspace;
  readonly stages: Stages;
  readonly format: ParametersFormat;
  /** The components that go into each parameters file, by its suffix. */
  readonly components: ReadonlyMap<string, readonly Component[]>;
  readonly inputs?: InputFiles;
  readonly reader: Reader;
}

export type Outcome = Answer | Failure;

/** With less room than this, a failure is more likely the disk's than the simulator's. */
const FULL_BYTES = 8192;

function isFull(path: string): boolean {
  try {
    const { bavail, blocks, bsize } = statfsSync(path);
    return blocks > 0 && bavail * bsize < FULL_BYTES;
  } catch {
    return false;
  }
}

export class Coupling {
  readonly workspace: Workspace;
  readonly stages: Stages;

  constructor(private readonly parts: CouplingParts) {
    this.workspace = parts.workspace;
    this.stages = parts.stages;
  }

  /** Writes the files of a task. A template that cannot be filled fails only this evaluation. */
  prepare(task: Task, logName: string): { site: Site; failure?: Failure } {
    const { signature, format, components, inputs } = this.parts;
    const { batch, rows, batchNumber } = task;
    const number = batchNumber ?? batch.ids[rows[0]];
    let site;
    try {
      const texts = [...components.values()].map((own) => parametersText(format, signature, own, task));
      site = this.workspace.open(number, texts[0], logName);
      for (const [k, suffix] of [...components.keys()].entries())
        writeFileSync(resolve(site.directory, site.parameters + suffix), texts[k]);
      inputs?.write(site.directory, pointAt(signature, batch, rows[0]), number);
      return { site };
    } catch (error) {
      if (site && error instanceof InputError) return { site, failure: { cause: error.message } };
      if (site) this.workspace.release(site);
      const full = ['ENOSPC', 'EDQUOT'].includes(codeOf(error) ?? '') ? 'the disk is full: ' : '';
      throw new StorageError(`cannot write the files of evaluation ${number}: ${full}${messageOf(error)}`);
    }
  }

  /** The outcome of each row. `late` says that a file is missing, which a shared file system may yet show. */
  read(site: Site, task: Task): { outcomes: Outcome[]; late: boolean } {
    let answers;
    try {
      answers = this.parts.reader(site, task);
    } catch (error) {
      if (!(error instanceof BadOutput)) throw error;
      answers = task.rows.map(() => error);
    }
    const command = (): string =>
      this.stages.flatMap((stage) => stage.map((step) => step.shown(site))).join('; ');
    const outcomes = answers.map((answer) =>
      answer instanceof BadOutput ? { cause: answer.message, command: command() } : answer,
    );
    return { outcomes, late: answers[0] instanceof NoOutput };
  }

  /** Reports the outcomes, and keeps the files if any is a failure. Otherwise they are the caller's to release. */
  report(site: Site, { rows }: Task, outcomes: readonly Outcome[], receiver: Receiver): 'finished' | 'kept' {
    const failures = new Map<number, Failure>();
    outcomes.forEach((outcome, k) => {
      if ('cause' in outcome) failures.set(rows[k], outcome);
      else receiver.finished(rows[k], outcome);
    });
    if (failures.size === 0) return 'finished';
    const output = tailOf(site.log);
    const full = [site.directory, site.log].find(isFull);
    const keptAt = this.workspace.keep(site);
    if (full)
      throw new StorageError(`evaluation ${site.number} failed, and the disk that holds '${full}' is full`);
    for (const [row, failure] of failures) receiver.failed(row, { output, ...failure, keptAt });
    return 'kept';
  }
}
