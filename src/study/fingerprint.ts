// Tells whether the files of a simulator are still those that made the recorded runs.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync, type Stats } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { SCRIPT_ENDING, TEMPLATE_ENDING } from '../interfaces/paths.js';
import type { Fingerprint } from '../storage/restart/format.js';

const MOST_FILES = 1000;
/** A larger file is known by its size and time of change. */
const LARGEST_READ = 16 * 2 ** 20;
const LARGEST_SCRIPT = 2 ** 18;

/** What editors, tools and studies leave about. */
const INCIDENTAL =
  /\.(?:log|out|lock|sw.|pyc|rst(?:\.\d+)?)$|~$|^(?:\.git|\.nfs.*|__pycache__|node_modules)$/;
const TEMPLATE = new RegExp(String.raw`[\w./-]+${TEMPLATE_ENDING}\b`, 'g');
const SCRIPT = new RegExp(String.raw`(?<!>\s*)(?<![\w./-])[\w./-]+${SCRIPT_ENDING}\b`, 'g');
const STEM_END = new RegExp(String.raw`${TEMPLATE_ENDING}|\.`);
const PYTHON_IMPORT = /^[ \t]*(?:from|import)[ \t]+([\w.]+)/gm;

function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** The templates and scripts that a script names, less the scripts that it makes from those templates. */
function mentions(text: string): string[] {
  const stem = (name: string): string => basename(name).split(STEM_END)[0];
  const words = text.replace(/[\w./-]{256,}/g, '');
  const templates = words.match(TEMPLATE) ?? [];
  const generated = new Set(templates.map(stem));
  const scripts = (words.match(SCRIPT) ?? []).filter((name) => !generated.has(stem(name)));
  const modules = [...words.matchAll(PYTHON_IMPORT)].map(([, name]) => `./${name.replaceAll('.', '/')}.py`);
  return [...templates, ...scripts, ...modules];
}

/**
 * Digests the files at `paths`, those in the folders among them, and the scripts and templates that they name.
 * `folders` are the deck's, from which the files are named, and the one where the study runs.
 */
export function fingerprint(
  paths: readonly string[],
  folders: readonly [deck: string, working: string],
  ignored: ReadonlySet<string>,
): Fingerprint {
  const digests = new Map<string, string>();
  const queue = new Set(paths);
  for (const path of queue) {
    const stats = ignored.has(path) || INCIDENTAL.test(basename(path)) ? undefined : statsOf(path);
    const name = relative(folders[0], path);
    const follow = (next: string): unknown => queue.size < MOST_FILES && statsOf(next) && queue.add(next);
    try {
      if (stats?.isDirectory()) for (const entry of readdirSync(path).sort()) follow(join(path, entry));
      if (!stats?.isFile()) continue;
      const bytes = stats.size > LARGEST_READ ? undefined : readFileSync(path);
      const contents = bytes ?? `${stats.size} ${Math.floor(stats.mtimeMs / 1000)}`;
      digests.set(name, createHash('sha256').update(contents).digest('base64url').slice(0, 12));
      if (!bytes || bytes.length > LARGEST_SCRIPT || bytes.includes(0)) continue;
      for (const word of mentions(bytes.toString('latin1')))
        for (const folder of [dirname(path), ...folders]) follow(resolve(folder, word.replace(/^\/+/, '')));
    } catch {
      // A program may be run without being readable.
    }
  }
  return Object.fromEntries(digests);
}

/** Files that have come or gone do not count, since a wildcard takes in whatever lies about. */
export function changedFiles(recorded: Fingerprint, present: Fingerprint): string[] {
  return Object.keys(present).filter(
    (name) => Object.hasOwn(recorded, name) && recorded[name] !== present[name],
  );
}
