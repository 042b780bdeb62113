import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/errors.js';
import { TableFile } from '../../src/storage/table-reader.js';
import { writeDataFile } from '../../src/storage/table-writer.js';
import { read, scratch } from '../support/study.js';

const COLUMNS = [{ descriptor: 'x' }, { descriptor: 'y' }];
const table = (text: string, format?: any, columns: any = COLUMNS) => [
  ...new TableFile('t.dat', text, format).table(columns),
];

describe('the table reader', () => {
  it.each<[string, string, any?]>([
    ['annotated', '%eval_id interface x y\n1 NO_ID 1.5 -2\n2 NO_ID 3 4000\n'],
    [
      'annotated with other labels',
      '%eval_id interface a b\n1 I1 1.5 -2\n2 I1 3 4000\n',
      { kind: 'annotated' },
    ],
    ['annotated with its header lost', '1 NO_ID 1.5 -2\n2 NO_ID 3 4000\n', { kind: 'annotated' }],
    [
      'custom',
      '7 1.5 -2\n8 3 4000\n',
      { kind: 'custom_annotated', header: false, eval_id: true, interface_id: false },
    ],
    ['freeform, padded', '  1.5\t  -2  \n\n  3.0   4D3 \n\n\n', { kind: 'freeform' }],
    ['CSV in another order, with more columns', 'note,Y,x\n"a, b",-2,1.5\nc,4e3,3\n'],
    ['TSV', 'x\ty\n1.5\t-2\n3\t4000\n'],
    ['semicolons and decimal commas', 'x;y\n1,5;-2\n3;4000\n'],
    ['spaces and decimal commas', '1,5 -2,0\n3,0 4000\n'],
    ['a title, a separator hint and empty rows', 'sep=,\nRuns of 3 May,\nx,y\n1.5,-2\n,\n3,4000,\n'],
    ['comments', '# from the rig\n# x y\n1.5 -2 # first\n# second\n3 4000\n'],
    ["a data frame's index", ',x,y\n0,1.5,-2\n1,3,4000\n'],
    ['a line of units', 'x,y\n[m],-\n1.5,-2\n3,4000\n'],
    ['quoted numbers', '"x","y"\n"1.5","−2"\n"3","4000"\n'],
  ])('reads %s', (_, text, format) => {
    expect(table(text, format)).toEqual([1.5, -2, 3, 4000]);
  });

  it.each([
    ['a short row', 'x y\n1 2\n3\n', /t\.dat:3: expected 2 columns and found 1/],
    ['an extra unlabelled column', '1 2 3\n4 5 6\n', /t\.dat:1: expected 2 columns and found 3/],
    ['text for a number', 'x,y\n1,2\n3,n/a\n', /t\.dat:3: 'y' \(column 2\) is 'n\/a'/],
    ['an empty cell', 'x,y\n,2\n', /t\.dat:2: 'x' \(column 1\) is empty/],
    ['a thousands separator', 'x;y\n1.5;4,000\n', /t\.dat:2.*'4,000'/],
    ['a comma that could be either', 'x;y\n1;4,000\n', /t\.dat:2.*'4,000'/],
    ['a header with only some of the labels', 'y z\n1 2\n', /t\.dat:1: .*one column for 'x'/],
    ['a label given twice', 'y x x\n1 2 3\n', /one column for 'x'/],
    ['a faulty first row', '1.2.3 ?\n3 4\n', /t\.dat:1/],
    ['a spreadsheet error that looks like a comment', 'x,y\n#DIV/0!,2\n3,4\n', /t\.dat:2.*'#DIV\/0!'/],
    ['a first row that looks like a header', 'n/a 2\n3 4\n', /t\.dat:1.*'n\/a'/],
    ['no rows', 'x y\n', /no rows/],
  ])('refuses %s', (_, text, pattern) => {
    expect(() => table(text)).toThrow(pattern);
  });

  it('gives ragged lines with their numbers', () => {
    expect(new TableFile('t.dat', '%exp_id a b\n1 5 6\n\n2 7\n').lines()).toEqual([
      { line: 2, values: [5, 6] },
      { line: 4, values: [7] },
    ]);
  });

  it('reads any text, or refuses it with an InputError', () => {
    const piece = fc.constantFrom(
      'x',
      'y',
      '1',
      '2.5',
      ',',
      ';',
      '\t',
      ' ',
      '\n',
      '"',
      '%',
      '#',
      'eval_id',
      'sep=',
      '|',
      'é',
    );
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 30, size: 'max' }), (pieces) => {
        try {
          expect(table(pieces.join('')).length % 2).toBe(0);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      }),
      { seed: 1, numRuns: 2000 },
    );
  });
});

describe('the table writer', () => {
  it('writes every format so that it reads back exactly', () => {
    const path = join(scratch(), 'table');
    const labels = ['steel', 'two words', '=1+1', 'a,b;c|d', 'say "hi"', "'tis", '#1', '12', '', 'tab\there'];
    const columns = [{ descriptor: 'the material', labels }, { descriptor: '-x' }, { descriptor: 'y' }];
    const row = fc.tuple(fc.nat(labels.length - 1), fc.double(), fc.integer());
    const format = fc.constantFrom<any>(
      ...['annotated', 'freeform', 'csv', 'tsv'].map((kind) => ({ kind })),
      undefined,
    );
    fc.assert(
      fc.property(fc.array(row, { minLength: 1 }), format, (rows, format) => {
        const data = Float64Array.from(rows.flat(), (value) => value + 0);
        writeDataFile(path, { path, description: '', columns, data, format });
        expect(TableFile.read(path, 'table', format).table(columns)).toEqual(data);
      }),
      { seed: 2, numRuns: 400 },
    );
  });

  it('keeps text from running as a formula in a spreadsheet', () => {
    const folder = scratch();
    const columns = [{ descriptor: '@name', labels: ['=cmd()'] }, { descriptor: 'x' }];
    writeDataFile(join(folder, 't.csv'), {
      path: '',
      description: '',
      columns,
      data: Float64Array.of(0, -1),
    });
    expect(read(folder, 't.csv')).toBe("'@name,x\n'=cmd(),-1\n");
  });
});
