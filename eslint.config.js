import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** What each layer may import, besides itself and the files at the top of src. See docs/architecture.md. */
const LAYERS = {
  cli: ['study', 'report', 'deck', 'storage', 'interfaces', 'results', 'grammar'],
  report: ['results'],
  study: ['engines', 'models', 'interfaces', 'storage', 'deck', 'results', 'numerics', 'grammar'],
  engines: ['models', 'results', 'numerics', 'grammar'],
  models: ['interfaces', 'storage', 'results', 'numerics', 'grammar'],
  interfaces: ['results', 'grammar'],
  storage: ['results'],
  deck: ['grammar'],
  results: [],
  numerics: [],
  grammar: [],
};
const SILENT = ['engines', 'numerics'];

function layer([name, allowed]) {
  const banned = Object.keys(LAYERS).filter((other) => other !== name && !allowed.includes(other));
  const patterns = [
    {
      regex: `^(\\.\\./)+(src/)?(${banned.join('|')})/`,
      message: `${name} may import only: ${allowed.join(', ') || 'itself'}.`,
    },
  ];
  if (name !== 'grammar') patterns.push({ regex: '^chevrotain', message: 'The parser lives in grammar/.' });
  const rules = { 'no-restricted-imports': ['error', { patterns }] };
  if (SILENT.includes(name)) {
    patterns.push({ regex: '^node:', message: `${name} must not touch files or processes.` });
    rules['no-restricted-globals'] = ['error', 'process', 'Date', 'performance'];
  }
  return { files: [name === 'grammar' ? 'grammar/**/*.ts' : `src/${name}/**/*.ts`], rules };
}

export default typescript.config(
  { ignores: ['dist'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      'no-eval': 'error',
      'no-new-func': 'error',
      'no-restricted-properties': [
        'error',
        { object: 'Math', property: 'random', message: 'Draw from a named, seeded stream.' },
      ],
    },
  },
  {
    files: ['src/**/*.ts', 'grammar/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      'no-console': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
    },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  Object.entries(LAYERS).map(layer),
);
