import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DeckError, parseDeck } from '../../src/index.js';
import { decodeText } from '../../src/text.js';

const CLEAN = `# Größe
method sampling samples 20 sample_type lhs seed 5 response_levels 0 0.5 1
variables uniform_uncertain 2 lower_bounds -1 -1 upper_bounds 1 1 descriptors 'débit' 'k.1'
interface analysis_drivers 'text_book' direct
responses response_functions 1 no_gradients no_hessians
`;

const blocksOf = (text: string) => parseDeck(text).blocks;
const levelsOf = (text: string) =>
  (blocksOf(`method sampling samples 2 response_levels ${text}`).method[0].algorithm as any).response_levels
    .value;

describe('decks as people write them', () => {
  it('reads old names, abbreviations, commas and keywords out of order', () => {
    const written = blocksOf(`
      strategy, single_method tabular_graphics_data  # it's the old name
      METHOD, nond_sampling, Samples = 20, lhs sample_type seed 5
        complementary distribution response_levels = 2*0.0 : .5 : 1.e0
      variable
        uniform_uncertain 2 lower_bound 2 * -1, upper_bound = 1, 1 descriptor "a" 'b'
      interface, asynch system
        copy_files 'templates/*' work_directory named 'run' directory_tag file_save
        analysis_driver = 'python3 run.py --fast'
      responses, num_response_functions 2 response_descriptors 'f' 'g' no_gradients no_hessians`);
    const plain = blocksOf(`
      environment single_method tabular_data
      method sampling samples 20 sample_type lhs seed 5 distribution complementary response_levels 0 0.5 1 0 0.5 1
      variables uniform_uncertain 2 lower_bounds -1 -1 upper_bounds 1 1 descriptors 'a' 'b'
      interface analysis_drivers 'python3 run.py --fast'
        system file_save work_directory named 'run' directory_tag copy_files 'templates/*' asynchronous
      responses descriptors 'f' 'g' response_functions 2 no_gradients no_hessians`);
    expect(written).toEqual(plain);
    expect(written.method[0].algorithm).toMatchObject({
      kind: 'sampling',
      samples: 20,
      distribution: 'complementary',
    });
  });

  const utf32 = (text: string) => Buffer.from(Uint32Array.from([...text], (c) => c.codePointAt(0)!).buffer);
  it.each<[string, Uint8Array]>([
    ['CRLF', Buffer.from(CLEAN.replaceAll('\n', '\r\n'))],
    ['bare CR', Buffer.from(CLEAN.replaceAll('\n', '\r'))],
    ['a byte-order mark', Buffer.from(`\ufeff${CLEAN}`)],
    ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
    ['big-endian UTF-16 with no mark', Buffer.from(CLEAN, 'utf16le').swap16()],
    ['UTF-32', utf32(`\ufeff${CLEAN}`)],
    ['Latin-1', Buffer.from(CLEAN, 'latin1')],
    ['Windows-1252 quotes', Buffer.from(CLEAN.replace(/'(.*?)'/g, '\x91$1\x92'), 'latin1')],
    [
      'typographic quotes and minus signs',
      Buffer.from(CLEAN.replace(/'(.*?)'/g, '“$1”').replaceAll('-1', '−1')),
    ],
    ['no-break spaces', Buffer.from(CLEAN.replaceAll(' ', '\u00a0'))],
    ['backslash continuations', Buffer.from(CLEAN.replaceAll(' samples', ' \\\n samples'))],
    ['a DOS end-of-file mark', Buffer.from(`${CLEAN}\x1a`)],
  ])('reads %s like the clean deck', (_, bytes) => {
    expect(blocksOf(decodeText(bytes))).toEqual(blocksOf(CLEAN));
  });

  it('gives the same options for any separators and case', () => {
    const words = CLEAN.replace(/#.*/, '').trim().split(/\s+/);
    const separator = fc.constantFrom(' ', ', ', ' = ', '\n', '\t', " # it's a remark\n", ' \\\n');
    fc.assert(
      fc.property(
        fc.array(fc.tuple(separator, fc.boolean()), { minLength: words.length, maxLength: words.length }),
        (styles) => {
          const text = words.map(
            (word, i) => (styles[i][1] && !word.startsWith("'") ? word.toUpperCase() : word) + styles[i][0],
          );
          expect(blocksOf(text.join(''))).toEqual(blocksOf(CLEAN));
        },
      ),
      { seed: 1 },
    );
  });

  it("takes a default alternative's children without its keyword", () => {
    expect(blocksOf("model interface_pointer 'I'").model[0].type).toMatchObject({
      kind: 'single',
      interface_pointer: 'I',
    });
  });

  it('goes back to a variable type that is interrupted, or that lacks what it must have', () => {
    const normal = 'normal_uncertain 1 means 3 std_deviations 1';
    const uniform = 'uniform_uncertain 1 lower_bounds 0 upper_bounds 1';
    expect(blocksOf(`variables ${normal} active all descriptors 'n'`)).toEqual(
      blocksOf(`variables active all ${normal} descriptors 'n'`),
    );
    expect(blocksOf(`variables normal_uncertain 1 std_deviations 1 ${uniform} means 3`)).toEqual(
      blocksOf(`variables ${normal} ${uniform}`),
    );
  });
});

describe('values', () => {
  it.each([
    ['3*0.5', [0.5, 0.5, 0.5]],
    ['1:4', [1, 2, 3, 4]],
    ['-0.3:0.1:0.3', [-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3]],
    ['3:-1:1 9', [3, 2, 1, 9]],
    ['2*1:2', [1, 2, 1, 2]],
    ['29.E+6 .5 1d-3 +2 -inf', [29e6, 0.5, 1e-3, 2, -Infinity]],
  ])('writes out %s', (text, values) => {
    expect(levelsOf(text)).toEqual(values);
  });

  it('reads back every double exactly', () => {
    fc.assert(
      fc.property(fc.array(fc.double({ noNaN: true }), { minLength: 1 }), (values) => {
        expect(levelsOf(values.join(' '))).toEqual(values.map((value) => value + 0));
      }),
      { seed: 2 },
    );
  });
});

describe('any text at all', () => {
  it('is read, or refused with a DeckError', () => {
    const pieces = [
      ...CLEAN.split(/\s+/),
      '*',
      ':',
      "'",
      '"',
      '\n',
      '1e999',
      '2000000000*1',
      '0:0:1',
      'model',
      '\0',
      '__proto__',
      'constructor',
    ];
    const text = fc.array(fc.oneof(fc.constantFrom(...pieces), fc.string({ unit: 'binary', maxLength: 4 })), {
      maxLength: 40,
      size: 'max',
    });
    fc.assert(
      fc.property(text, (words) => {
        try {
          expect(parseDeck(words.join(' ')).blocks.environment.length).toBeGreaterThan(0);
        } catch (error) {
          expect(error).toBeInstanceOf(DeckError);
        }
      }),
      { seed: 3, numRuns: 500 },
    );
  });
});
