import { createToken, Lexer } from 'chevrotain';

// Commas, equals signs and backslash continuations carry no meaning; \s covers no-break spaces.
const Space = createToken({ name: 'Space', pattern: /[\s,=\\\u200b\u00ad]+/, group: Lexer.SKIPPED });
const Comment = createToken({ name: 'Comment', pattern: /#[^\n]*/, group: Lexer.SKIPPED });

// A string runs over a line end only if its closing quote ends a word; otherwise a quote was left open.
export const Quoted = createToken({
  name: 'Quoted',
  pattern: /'[^'\n]*'|"[^"\n]*"|[‘’][^‘’'\n]*[‘’']|[“”„][^“”"\n]*[“”"]|'[^'#]*'(?![^\s,])|"[^"#]*"(?![^\s,])/,
});
export const OpenQuote = createToken({ name: 'OpenQuote', pattern: /['"‘’“”„][^\n]*/ });

// Fortran's D exponent is allowed, and so are the minus signs of word processors.
export const Numeral = createToken({
  name: 'Numeral',
  pattern: /[-+−–]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][-+−–]?\d+)?|inf(?:inity)?)(?![\w.%/+-])/i,
});
export const Word = createToken({ name: 'Word', pattern: /[a-z_]\w*(?![\w./-])/i });
export const Star = createToken({ name: 'Star', pattern: '*' });
export const Colon = createToken({ name: 'Colon', pattern: ':' });

/** Anything else, so that lexing never fails and the parser can say what is wrong. */
export const Stray = createToken({ name: 'Stray', pattern: /[^\s,=\\#'"*:]+/ });

export const tokens = [Space, Comment, Quoted, OpenQuote, Numeral, Word, Star, Colon, Stray];

// Safe mode skips the table of first characters, which cannot hold complement sets and is slow to build.
export const lexer = new Lexer(tokens, {
  positionTracking: 'onlyOffset',
  safeMode: true,
  skipValidations: true,
});
