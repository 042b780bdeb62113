import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { fill } from '../../src/interfaces/templates/fill-command.js';
import { printf } from '../../src/interfaces/templates/printf.js';
import { syntaxOf } from '../../src/interfaces/templates/scan.js';
import { readTemplate } from '../../src/interfaces/templates/template.js';
import { read, scratch } from '../support/study.js';

const VALUES = new Map<string, number | string>([
  ['x', 0.1 + 0.2],
  ['n', 3],
  ['metal', 'cast iron'],
  ['flow-rate', 1500],
]);

function filledBytes(bytes: Buffer, syntax = syntaxOf(), format?: string): Buffer {
  return readTemplate('t.inp', bytes, new Set(VALUES.keys()), syntax, format).fill(VALUES);
}

function filled(text: string, syntax = syntaxOf(), format?: string): string {
  return filledBytes(Buffer.from(text), syntax, format).toString();
}

describe('templates', () => {
  test.each([
    ['{x} { n } {metal} {flow-rate}', '0.30000000000000004 3 cast iron 1500'],
    ['{2 * n + 1} {sqrt(n**2 + 16)} {`flow-rate` / n}', '7 5 500'],
    [
      '{x,%8.3f}|{x:.2e}|{flow-rate, %d}|{ "%05.1f" % n }|{"{:.1f}".format(n)}',
      '   0.300|3.00e-01|1500|003.0|3.0',
    ],
    ['{n > 2 ? n :1} {max(n, 4), %.1f}', '3 4.0'],
    ['{n = 10} {m = n * 2} {m + 1}', '3 6 7'],
    ["{'hot' if metal == 'cast iron' else 'cold'} {metal + '}'}", 'hot cast iron}'],
    ["{get('absent', 4)} {absent if defined('absent') else n}", '4 3'],
    ['\\{n\\} \\\\{ a\nblock {\n {n}\n}', '{n} \\{ a\nblock {\n 3\n}'],
    [
      '% y = n + 1 # one more\n% y *= 2\n% A comment, as in MATLAB\n%\n{y}',
      '% A comment, as in MATLAB\n%\n8',
    ],
    ['% if n < 2:\nlow\n% elif n < 4:\n% if x > 0:\nmid\n% end\n% else:\nhigh\n%end\nend', 'mid\nend'],
    ['% for i in range(1, n):\n% for s in ["a", "b"]:\n{s}{i}\n% end\n% end\n', 'a1\nb1\na2\nb2\n'],
    ['{%\nk = Immutable(2)\nk = 5\n%}\n{% j = k %}\n{j}', '2'],
    ["% setfmt('%.2f')\n{n} {metal}\n% setfmt()\n{n}", '3.00 cast iron\n3'],
    ['# DPREPRO_INLINE = [[ ]]\n{n} [[n]]', '{n} 3'],
  ])('%j', (text, expected) => expect(filled(text)).toBe(expected));

  test('with other delimiters, no code lines and a format', () => {
    expect(filled('% y = {a} @n@ @x@', syntaxOf(['@', '@'], ''), '%.3g')).toBe('% y = {a} 3 0.3');
  });

  test.each([
    ['a\n{y}', /t.inp:2: in 'y': 'y' is not defined; the names are 'x'/],
    ['% if n > 5:\n{typo}\n% end', /t.inp:2: .*'typo' is not defined/],
    ['{ type fixedValue; }', /other delimiters/],
    ['{log(-n)}', /t.inp:1: .*the value is NaN/],
    ['{metal, %f}', /is a string/],
    ['% import numpy', /only assignments/],
    ['% if n:\n', /has no 'end'/],
    ['\n', /is empty/],
    ['% else:\n', /no 'if'/],
    ['{%\ny = 1\n', /never closed/],
    ['% for i in range(1e9):\n% end', /the limit is/],
    ["{__import__('os')}", /no function called/],
  ])('%j is refused', (text, message) => expect(() => filled(text)).toThrow(message));

  test('keep their encoding and line ends', () => {
    const encodings = [
      (text: string) => Buffer.from(text, 'latin1'),
      (text: string) => Buffer.from(`\ufeff${text}`),
      (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le'),
      (text: string) => Buffer.from(text, 'utf16le').swap16(),
    ];
    for (const encode of encodings) {
      expect(filledBytes(encode('% m = n\r\n20 °C\r\n{m}\r\n'))).toEqual(encode('20 °C\r\n3\r\n'));
    }
  });

  test('any text is filled or refused in words', () => {
    const word = fc.constantFrom(
      '{',
      '}',
      '%',
      '\\',
      '\n',
      ' ',
      'n',
      '=',
      ':',
      "'",
      'if ',
      'end',
      'else',
      ',',
      '%d',
      'get(',
      ')',
    );
    const fills = (words: string[]) => {
      try {
        return typeof filled(words.join('')) === 'string';
      } catch (error) {
        return error instanceof InputError;
      }
    };
    fc.assert(fc.property(fc.array(word, { maxLength: 14 }), fills), { seed: 1, numRuns: 3000 });
  });
});

test("number formats agree with the shell's printf", () => {
  const formats = ['%g', '%.3g', '%#.3G', '%12.4e', '%-+11.0E', '%#.0f', '%010.2f', '% f', '%.10g'];
  const values = [0, 1, -0.1237, 123456.789, 9.9996, 1e-5, 0.0001234, -3e15, 7e100, 1e5];
  const cases = formats.flatMap((format) =>
    values.filter((x) => !(format.endsWith('f') && x > 1e20)).map((x) => [format, x] as const),
  );
  const expected = execFileSync(
    'sh',
    ['-c', cases.map(([format, x]) => `printf '${format}|' ${x}`).join(';')],
    {
      encoding: 'utf8',
      env: { LC_ALL: 'C' },
    },
  );
  expect(cases.map(([format, x]) => `${printf(format, x)}|`).join('')).toBe(expected);
});

describe('uqx fill', () => {
  const files = {
    params: '2 variables\n2.5e+00 flow-rate\ncast iron metal\n1 functions\n1 ASV_1:f\n9 eval_id\n',
    template: '<flow_rate * k> <metal> <eval_id>',
  };
  const options = { delimiters: ['< >'], definitions: ['k=2'] };

  test('reads a parameters file, with descriptors also as dprepro spells them', () => {
    const folder = scratch(files);
    fill(join(folder, 'params'), join(folder, 'template'), join(folder, 'out'), options);
    expect(read(folder, 'out')).toBe('5 cast iron 9');
  });

  test('refuses swapped arguments, and to overwrite the template', () => {
    const folder = scratch(files);
    const [params, template] = [join(folder, 'params'), join(folder, 'template')];
    expect(() => fill(template, params, join(folder, 'out'))).toThrow(/not the parameters file/);
    expect(() => fill(params, template, template, options)).toThrow(/the template itself/);
  });
});
