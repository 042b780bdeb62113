import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { read, ROOT, scratch } from '../support/study.js';

const run = (cwd: string, command: string, ...args: string[]) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

/** A copy of the working tree, so that building it leaves alone the bundle that other tests are running. */
function checkout(): string {
  const folder = scratch();
  const files = run(ROOT, 'git', 'ls-files', '--cached', '--others', '--exclude-standard').trim().split('\n');
  for (const file of files.filter((file) => existsSync(join(ROOT, file))))
    cpSync(join(ROOT, file), join(folder, file));
  return folder;
}

/** Installs uqx in a new project, and runs the quick start there. */
function install(specifier: string): string {
  const project = scratch({ 'package.json': '{ "type": "module" }' });
  run(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', specifier);
  cpSync(join(project, 'node_modules/uqx/examples/quick-start'), project, { recursive: true });
  expect(run(project, join(project, 'node_modules/.bin/uqx'), '-i', 'study.in')).toContain(
    '80 simulator runs',
  );
  return project;
}

describe('the installed package', () => {
  it('runs from a tarball, with a typed API that does what the manual shows', () => {
    const source = checkout();
    symlinkSync(join(ROOT, 'node_modules'), join(source, 'node_modules'));
    run(source, 'npm', 'pack');
    const project = install(
      join(
        source,
        readdirSync(source).find((file) => file.endsWith('.tgz'))!,
      ),
    );

    const program = /^```js\n([^]*?)^```/m.exec(read(ROOT, 'docs/output.md'))![1];
    cpSync(scratch({ 'use.ts': `${program}\n// @ts-expect-error\nresults.responses[0].median;` }), project, {
      recursive: true,
    });
    run(
      project,
      join(ROOT, 'node_modules/.bin/tsc'),
      'use.ts',
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2023',
    );
    expect(Number(run(project, process.execPath, 'use.js'))).toBeCloseTo(2, 2);
  });

  it('runs from a git URL', () => {
    const source = checkout();
    run(source, 'git', 'init', '--quiet');
    run(source, 'git', 'add', '--all');
    run(
      source,
      'git',
      '-c',
      'user.name=test',
      '-c',
      'user.email=test@example.com',
      'commit',
      '--quiet',
      '--message',
      'Snapshot',
    );
    install(`git+file://${source}`);
  });
});
