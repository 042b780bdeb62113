import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/errors.js';
import { crc32 } from '../../src/storage/restart/crc32.js';
import { evaluationBytes, fileHeader, MARKER, type Evaluation } from '../../src/storage/restart/format.js';
import { openRestart } from '../../src/storage/restart/open.js';
import { readRestart } from '../../src/storage/restart/reader.js';
import { scratch } from '../support/study.js';

const SOURCE = {
  interface: 'I',
  simulator: 'sim',
  variables: [{ descriptor: 'x' }],
  responses: ['f'],
  metadata: [],
};
const evaluation = (id: number): Evaluation => ({ id, point: [id / 7], values: [-id], metadata: [] });
const runs = (count: number) => Array.from({ length: count }, (_, i) => evaluation(i + 1));
const newFile = () => ({ path: join(scratch(), 'uqx.rst'), name: 'uqx.rst' });

async function write(
  file: { path: string; name: string },
  evaluations: Evaluation[],
  resume?: typeof file,
  stop?: number,
) {
  let taken = 0;
  const select = stop === undefined ? undefined : (record) => (taken++ < stop ? record : undefined);
  const opened = await openRestart(file, resume, select);
  opened.writer.recordStudy({ seed: 9 });
  evaluations.forEach(opened.writer.recorder(SOURCE));
  await opened.close();
  return opened;
}

function contents(path: string) {
  const found: Evaluation[] = [];
  const summary = readRestart(path, 'uqx.rst', (record) => found.push(record));
  return { ...summary, found };
}

describe('the restart file', () => {
  it("has zlib's checksum", () => {
    expect(crc32(new DataView(new TextEncoder().encode('123456789').buffer), 0, 9)).toBe(0xcbf43926);
  });

  it('gives back every bit of values, metadata and derivatives', async () => {
    const numbers = fc.array(fc.double(), { minLength: 1 });
    const derivatives = fc.record({
      activeSet: numbers,
      variables: numbers,
      gradients: numbers,
      hessians: fc.option(numbers, { nil: undefined }),
    });
    const record = fc.record({
      id: fc.nat(),
      point: numbers,
      values: numbers,
      metadata: numbers,
      derivatives: fc.option(derivatives, { nil: undefined }),
    });
    const records = fc.sample(record, { seed: 1, numRuns: 300 });
    const file = newFile();
    await write(file, records);
    expect(contents(file.path)).toMatchObject({
      found: records,
      study: { seed: 9 },
      damage: [],
      tornBytes: 0,
    });
  });

  it('keeps every whole record, wherever it is cut', async () => {
    const file = newFile();
    await write(file, runs(3));
    const bytes = readFileSync(file.path);
    let before = 0;
    for (let length = 0; length <= bytes.length; length++) {
      writeFileSync(file.path, bytes.subarray(0, length));
      const { found, tornBytes } = contents(file.path);
      expect(found).toEqual(runs(found.length));
      expect(found.length === before || (found.length === before + 1 && tornBytes === 0)).toBe(true);
      before = found.length;
    }
    expect(before).toBe(3);
  });

  it('loses only the records that damage touches, and never misreads one', async () => {
    const file = newFile();
    await write(file, runs(40));
    const bytes = readFileSync(file.path);
    const damage = fc.tuple(fc.nat(bytes.length - 1), fc.nat(100), fc.uint8Array({ maxLength: 100 }));
    fc.assert(
      fc.property(damage, ([start, removed, inserted]) => {
        writeFileSync(
          file.path,
          Buffer.concat([bytes.subarray(0, start), inserted, bytes.subarray(start + removed)]),
        );
        const { found, study, sources } = contents(file.path);
        expect(found).toEqual(found.map(({ id }) => evaluation(id)));
        expect(found.length).toBeGreaterThanOrEqual(
          40 - 1 - Math.ceil(removed / evaluationBytes(evaluation(1))),
        );
        expect([study?.seed, ...sources.values()]).toEqual([9, SOURCE]);
      }),
      { seed: 2, numRuns: 500 },
    );
  });

  it('reads records across the edges of its window', async () => {
    const file = newFile();
    const long = (id: number) => ({ ...evaluation(id), values: Array(50_001).fill(id) });
    await write(file, [1, 2, 3, 4, 5, 6].map(long));
    writeFileSync(file.path, readFileSync(file.path).fill(0, 500_000, 1_500_000));
    expect(contents(file.path).found.map(({ id }) => id)).toEqual([1, 5, 6]);
  });

  it('drops a torn tail before it appends', async () => {
    const file = newFile();
    await write(file, runs(2));
    writeFileSync(file.path, 'torn', { flag: 'a' });
    await write(file, [evaluation(3)], file);
    expect(contents(file.path)).toMatchObject({ found: runs(3), damage: [], tornBytes: 0 });
  });

  it('is set aside, never overwritten, even when only part of it is taken', async () => {
    const file = newFile();
    await write(file, runs(5));
    expect((await write(file, [], file, 2)).setAside?.name).toBe('uqx.rst.1');
    expect((await write(file, [])).setAside?.name).toBe('uqx.rst.2');
    expect(['.1', '.2', ''].map((suffix) => contents(file.path + suffix).found)).toEqual([
      runs(5),
      runs(2),
      [],
    ]);
  });

  it.each([
    [
      'a newer version',
      fileHeader().fill(Buffer.from([3, 0, 0, 0, 0xfc, 0xff, 0xff, 0xff]), 8),
      /version 3.*Upgrade/,
    ],
    [
      "Dakota's own",
      Buffer.from('\x16\0\0\0\0\0\0\0serialization::archive\x11\0'),
      /dakota_restart_util to_tabular[^]*uqx restart import/,
    ],
    ['some other file', Buffer.from('method sampling'), /not a uqx restart file/],
  ])('tells %s', (_, bytes, pattern) => {
    const { path } = newFile();
    writeFileSync(path, bytes);
    expect(() => contents(path)).toThrow(pattern);
  });

  it('passes over frames whose checksum is right and whose contents are not', async () => {
    const frame = (kind: number, text: string): Buffer => {
      const bytes = Buffer.concat([MARKER, Buffer.alloc(8), Buffer.from(text), Buffer.alloc(4)]);
      const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
      view.setUint32(4, Buffer.byteLength(text), true);
      view.setUint32(8, kind, true);
      view.setUint32(bytes.length - 4, crc32(view, 4, bytes.length - 4), true);
      return bytes;
    };
    const texts = ['', '{', 'null', '{"seed":"x"}', JSON.stringify({ ...SOURCE, variables: [null] })];
    const { path, name } = newFile();
    writeFileSync(
      path,
      Buffer.concat([fileHeader(), ...[1, 2, 3].flatMap((kind) => texts.map((text) => frame(kind, text)))]),
    );
    expect(readRestart(path, name)).toMatchObject({ sources: new Map(), evaluations: 0, tornBytes: 0 });
    expect(readRestart(path, name).study).toBeUndefined();
  });

  it('takes any bytes without a crash', () => {
    const { path } = newFile();
    const piece = fc.oneof(
      fc.uint8Array({ maxLength: 12 }),
      fc.constantFrom(fileHeader(), Buffer.from([0xf5, 0x75, 0x71, 0x78]), Buffer.alloc(4)),
    );
    fc.assert(
      fc.property(fc.array(piece), (pieces) => {
        writeFileSync(path, Buffer.concat(pieces));
        try {
          expect(contents(path).found).toEqual([]);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      }),
      { seed: 3, numRuns: 500 },
    );
  });
});

describe('the lock', () => {
  it('keeps out a second writer, until the first is done', async () => {
    const file = newFile();
    const first = await openRestart(file);
    await expect(openRestart(file)).rejects.toThrow(`another study (process ${process.pid}`);
    await first.close();
    expect(existsSync(`${file.path}.lock`)).toBe(false);
  });

  it.each([
    ['a process that has ended', () => JSON.stringify({ host: hostname(), pid: spawnSync('true').pid })],
    ['a writer that died while taking it', () => ''],
    ...(process.platform === 'linux'
      ? [
          [
            'a process id that was used again',
            () => JSON.stringify({ host: hostname(), pid: process.pid, started: '1' }),
          ] as const,
        ]
      : []),
  ])('does not block for %s', async (_, lock) => {
    const file = newFile();
    writeFileSync(`${file.path}.lock`, lock());
    await write(file, runs(1));
    expect(contents(file.path).found).toEqual(runs(1));
  });
});
