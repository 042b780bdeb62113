// Gives each evaluation its directory and file names, and clears up after it. Nothing is removed or
// overwritten that uqx did not create.
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  unlinkSync,
} from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { codeOf, messageOf } from '../../errors.js';
import { sizeOf } from '../files/output.js';
import { holds, isTaken, removeFolder } from '../paths.js';
import { claimNames, type Claim } from './claim.js';
import type { Layout, Naming } from './layout.js';
import { holdsOtherPoint, OldFiles } from './old-files.js';
import { linkWatch, stage } from './staging.js';

/** The files of one evaluation. Plain data, so that a later uqx can take it up. */
export interface Site {
  readonly number: number;
  /** Where the commands run, and whether uqx made it. */
  readonly directory: string;
  readonly ownsDirectory: boolean;
  /** As the commands are given them. */
  readonly parameters: string;
  readonly results: string;
  /** The parameters and results files, with those of each driver. */
  readonly files: readonly { readonly path: string; readonly tagged: boolean }[];
  /** What was copied or linked into a directory that was there already. */
  readonly staged: readonly string[];
  /** Takes what the commands print. */
  readonly log: string;
}

export interface WorkspaceSetup {
  readonly layout: Layout;
  readonly workingDirectory: string;
  /** The start of the name of the folder for temporary files. */
  readonly scratchPrefix: string;
  /** What is added to the two names: '' and, with several drivers, '.1', '.2' and so on. */
  readonly suffixes: { readonly parameters: readonly string[]; readonly results: readonly string[] };
  /** The simulator's own output files, of which no old copy may be brought into the directory. */
  readonly outputs: readonly string[];
  /** Whether runs outlive uqx, as Slurm jobs do. */
  readonly detached: boolean;
  warn(message: string): void;
  note(message: string): void;
}

const LOG_NAME = 'uqx_output';

/** `.7`, or `.r2.7` where that is taken. Scripts read the number from the end. */
function tagOf(number: number, round: number): string {
  return round === 1 ? `.${number}` : `.r${round}.${number}`;
}

function freeTag(number: number, path: string): string {
  let round = 1;
  while (isTaken(path + tagOf(number, round))) round++;
  return tagOf(number, round);
}

type Names = Pick<Site, 'directory' | 'parameters' | 'results' | 'files'>;

export class Workspace {
  private scratchFolder?: string;
  private keepsScratch = false;
  private readonly layout: Layout;
  private claiming?: Promise<void>;
  private claimed?: Claim;
  private readonly oldFiles = new OldFiles();
  /** The directories of failed evaluations, for their retries. */
  private readonly failed = new Map<number, { place: string; owned: boolean; point: string }>();
  private readonly points = new WeakMap<Site, string>();
  private readonly checkLinks: () => void;

  constructor(private readonly setup: WorkspaceSetup) {
    this.layout = setup.layout;
    this.checkLinks = linkWatch(setup.layout.concurrent ? setup.layout.staged : [], setup.warn);
  }

  get scratch(): string {
    if (!this.scratchFolder) mkdirSync(dirname(this.setup.scratchPrefix), { recursive: true });
    return (this.scratchFolder ??= mkdtempSync(this.setup.scratchPrefix));
  }

  /** To be awaited before the first `open`. */
  claim(): Promise<void> {
    const { layout, workingDirectory, note } = this.setup;
    return (this.claiming ??= claimNames(layout, workingDirectory, note).then((claim) => {
      this.claimed = claim;
    }));
  }

  /**
   * Clears the names, and makes and fills the directory. `point` is the text of the parameters file, and `logName`
   * must differ between running evaluations.
   */
  open(number: number, point: string, logName: string): Site {
    const { directory: work, staged } = this.layout;
    const names = this.freeNames(number);
    const { directory, files } = names;
    const earlier = this.failed.get(number);
    this.failed.delete(number);
    const retry = earlier?.point === point && existsSync(earlier.place) ? earlier : undefined;
    const reuses = !earlier && this.layout.reuses && !holdsOtherPoint(files[0].path, point);

    if (retry && !isTaken(directory)) renameSync(retry.place, directory);
    if (work?.tagged && !retry && !reuses) this.moveAside(directory);
    if (!reuses && !(retry && work?.tagged))
      for (const { path, tagged } of files) if (tagged) this.moveAside(path);
    const made = work !== undefined && mkdirSync(directory, { recursive: true }) !== undefined;
    const ownsDirectory = made || retry?.owned === true;
    const created = work ? stage(staged, directory, work.replace) : [];
    if (ownsDirectory) this.removeOldOutputs(directory);

    const existing = files.filter(({ path, tagged }) => (work || reuses || !tagged) && isTaken(path));
    const foreign = existing.filter(
      ({ path }) => reuses && path.startsWith(resolve(directory, names.results)),
    );
    for (const { path } of existing.filter((file) => !foreign.includes(file))) {
      if (reuses || created.includes(path) || (retry && ownsDirectory)) rmSync(path);
      else this.renameOld(path);
    }
    const own = files.filter((file) => !foreign.includes(file));
    const log = join(this.scratch, logName);
    const site = { ...names, number, ownsDirectory, files: own, staged: ownsDirectory ? [] : created, log };
    if (work) this.points.set(site, point);
    return site;
  }

  /** After a success, removes all that the deck does not ask to save. */
  release(site: Site): void {
    const { filesSaved, directory: work } = this.layout;
    this.checkLinks();
    this.attempt(() => {
      const printed = sizeOf(site.log) > 0;
      if (filesSaved || work?.saved) this.save(site, filesSaved, printed);
      else if (printed) unlinkSync(site.log);
    });
    if ((filesSaved || work?.saved) && this.keepsScratch) {
      this.setup.warn(`files that the deck saves but does not name are kept in '${this.scratchFolder}'.`);
    }
    if (!filesSaved) {
      const goesAnyway = (path: string): boolean =>
        site.ownsDirectory && !work?.saved && holds(site.directory, path);
      for (const { path } of site.files) if (!goesAnyway(path)) this.attempt(() => unlinkSync(path));
    }
    if (!work || work.saved) return;
    for (const path of this.leftovers(site))
      this.attempt(() => rmSync(path, { recursive: true, force: true }));
  }

  /** After a failure, keeps everything under names that only a retry takes, and says where. */
  keep(site: Site): string {
    let place = site.directory;
    this.checkLinks();
    this.attempt(() => {
      const { directory: work } = this.layout;
      const moves = work?.tagged === false && site.ownsDirectory && !work.saved && !this.layout.filesSaved;
      const paths = this.save(site, true, sizeOf(site.log) > 0, moves);
      if (moves) renameSync(place, (place += freeTag(site.number, place)));
      if (!work) place = paths.join(', ');
    });
    const point = this.points.get(site);
    if (point !== undefined) this.failed.set(site.number, { place, owned: site.ownsDirectory, point });
    return place;
  }

  /** Removes the temporary folder, unless files were kept there. */
  close(): void {
    this.claimed?.release();
    const folder = this.scratchFolder;
    if (folder === undefined) return;
    this.scratchFolder = undefined;
    this.attempt(() => {
      if (!this.keepsScratch) return removeFolder(folder);
      for (const name of readdirSync(folder)) if (name.startsWith('log.')) unlinkSync(join(folder, name));
      if (readdirSync(folder).length === 0) rmdirSync(folder);
    });
  }

  /** Passes over tagged files whose job may still be running, since it would write its results by name. */
  private freeNames(number: number): Names {
    const unfinished = ({ files: [first], directory, results }: Names): boolean =>
      first.tagged && isTaken(first.path) && !isTaken(resolve(directory, results));
    const exposed = this.setup.detached && !this.layout.directory?.tagged && !this.layout.reuses;
    for (let round = 1; ; round++) {
      const names = this.namesFor(this.tagFor(number, round));
      if (!exposed || !unfinished(names)) return names;
    }
  }

  private tagFor(number: number, round = 1): string {
    return (this.claimed?.series ?? '') + tagOf(number, round);
  }

  private namesFor(tag: string): Names {
    const { workingDirectory, suffixes } = this.setup;
    const { directory: work } = this.layout;
    const named = ({ name, tagged }: Naming, temporary: () => string): string =>
      (name ?? temporary()) + (tagged ? tag : '');
    const directory = work
      ? resolve(
          workingDirectory,
          named(work, () => join(this.scratch, 'work')),
        )
      : workingDirectory;
    const files: Site['files'][number][] = [];
    const [parameters, results] = (['parameters', 'results'] as const).map((kind) => {
      const naming = this.layout[kind];
      const name = named(naming, () => (work ? `uqx_${kind}` : `${this.scratch}${sep}${kind}`));
      const path = work || naming.name !== undefined ? resolve(directory, name) : name;
      for (const suffix of suffixes[kind]) files.push({ path: path + suffix, tagged: naming.tagged });
      return name;
    });
    return { directory, parameters, results, files };
  }

  private removeOldOutputs(directory: string): void {
    for (const path of this.setup.outputs.map((name) => resolve(directory, name)).filter(isTaken)) {
      const own = holds(realpathSync(directory), realpathSync(dirname(path)));
      if (!own) throw new Error(`'${path}' is there already, outside the work directory`);
      rmSync(path);
    }
  }

  private moveAside(path: string): void {
    const folder = isTaken(path) ? this.oldFiles.moveAside(path) : undefined;
    if (folder !== undefined && !holds(this.scratch, path))
      this.setup.note(
        `'${basename(path)}' was there already. It is now in '${folder}', where others like it go too.`,
      );
  }

  /** Clears an untagged name. */
  private renameOld(path: string): void {
    if (existsSync(path) && !statSync(path).isFile()) throw new Error(`'${path}' is not an ordinary file`);
    let aside = `${path}.old`;
    for (let k = 2; isTaken(aside); k++) aside = `${path}.old${k}`;
    renameSync(path, aside);
    this.setup.warn(`'${path}' was there before this evaluation, and has been renamed '${aside}'.`);
  }

  /** Tags the files that the next evaluation would overwrite, and puts the log beside them. */
  private save(site: Site, withFiles: boolean, printed: boolean, privateDirectory = false): string[] {
    const { directory: work } = this.layout;
    const inPrivate = (path: string): boolean =>
      (privateDirectory || work?.tagged === true) && holds(site.directory, path);
    const files = withFiles ? site.files.filter(({ path }) => existsSync(path)) : [];
    const log = join(work ? site.directory : dirname(site.files[0].path), LOG_NAME);
    const moving = files.filter(({ path, tagged }) => !tagged && !inPrivate(path)).map(({ path }) => path);
    const tag = this.tagFor(site.number);
    for (const path of moving) {
      this.moveAside(path + tag);
      renameSync(path, path + tag);
    }
    const paths = files.map(({ path }) => (moving.includes(path) ? path + tag : path));
    if (printed) {
      const kept = log + freeTag(site.number, log);
      copyFileSync(site.log, kept);
      unlinkSync(site.log);
      paths.push(kept);
    }
    const { scratchFolder } = this;
    if (scratchFolder && [site.directory, ...paths].some((path) => holds(scratchFolder, path))) {
      this.keepsScratch = true;
    }
    return paths;
  }

  /** What is to be removed of a work directory that is not saved. Under `file_save`, those files stay in it. */
  private leftovers({ directory, ownsDirectory, staged, files }: Site): readonly string[] {
    if (!ownsDirectory) return staged;
    const saved = this.layout.filesSaved ? files.filter(({ path }) => holds(directory, path)) : [];
    if (saved.length === 0 || !existsSync(directory)) return [directory];
    const stays = (path: string): boolean =>
      path.startsWith(join(directory, LOG_NAME)) ||
      saved.some((file) => path.startsWith(file.path) || holds(path, file.path));
    return readdirSync(directory)
      .map((name) => join(directory, name))
      .filter((path) => !stays(path));
  }

  /** A file that cannot be tidied away is no reason to end a study. */
  private attempt(act: () => void): void {
    try {
      act();
    } catch (error) {
      if (codeOf(error) !== 'ENOENT')
        this.setup.warn(`could not clear up after an evaluation: ${messageOf(error)}`);
    }
  }
}
