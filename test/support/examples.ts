import { cpSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import Ajv from 'ajv';
import { globSync } from 'tinyglobby';
import { expect } from 'vitest';
import { read, ROOT, scratch, uqx } from './study.js';

const all = globSync('examples/*/*.in', { cwd: ROOT }).sort();
const isHeavy = (example: string) => /^# (Needs |Takes about )/m.test(read(ROOT, example));

/** A deck's top comment says if it needs another program or is slow, and then it is a system test. */
export const lightExamples = all.filter((example) => !isHeavy(example));
export const heavyExamples = all.filter(isHeavy);

const validate = new Ajv({ strict: false }).compile(
  JSON.parse(readFileSync(join(ROOT, 'docs/results.schema.json'), 'utf8')),
);

export function expectValidResults(json: string): void {
  const results = JSON.parse(json);
  expect(validate(results) || validate.errors).toBe(true);
  expect(results.responses.length).toBeGreaterThan(0);
}

/** Runs an example from a copy of its folder, as a user would, and returns that folder. */
export function runExample(example: string, ...args: string[]): string {
  const folder = scratch();
  cpSync(join(ROOT, dirname(example)), folder, { recursive: true });
  const { status, stderr } = uqx(folder, '-i', basename(example), '--json', 'results.json', ...args);
  expect(status, stderr).toBe(0);
  expectValidResults(read(folder, 'results.json'));
  return folder;
}
