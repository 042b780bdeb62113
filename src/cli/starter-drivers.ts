// The driver that `uqx init` writes, in each language.

export type Language = 'shell' | 'python' | 'javascript';

const ABOUT = [
  'Run as: DRIVER PARAMETERS RESULTS. Each line of PARAMETERS is a value and its name.',
  'Replace the formula with a call to your simulator, and write one line for each response.',
];

const about = (comment: string): string => ABOUT.map((line) => `${comment} ${line}`).join('\n');

export const drivers: Readonly<Record<Language, { file: string; command: string; text: string }>> = {
  shell: {
    file: 'driver.sh',
    command: 'sh driver.sh',
    text: `#!/bin/sh
${about('#')}
set -e

LC_ALL=C awk '
  { x[$2] = $1 }
  END { printf "%.17g margin\\n", x["strength"] - x["load"] / x["area"] }
' "$1" > "$2"
`,
  },
  python: {
    file: 'driver.py',
    command: 'python3 driver.py',
    text: `#!/usr/bin/env python3
${about('#')}
import sys

with open(sys.argv[1]) as parameters:
    count = int(next(parameters).split()[0])
    pairs = [next(parameters).split() for _ in range(count)]
x = {name: float(value) for value, name in pairs}

margin = x["strength"] - x["load"] / x["area"]

with open(sys.argv[2], "w") as results:
    print(margin, "margin", file=results)
`,
  },
  javascript: {
    file: 'driver.mjs',
    command: 'node driver.mjs',
    text: `#!/usr/bin/env node
${about('//')}
import { readFileSync, writeFileSync } from 'node:fs';

const [parameters, results] = process.argv.slice(2);
const lines = readFileSync(parameters, 'utf8').trim().split('\\n');
const pairs = lines.map((line) => line.trim().split(/\\s+/));
const x = Object.fromEntries(pairs.map(([value, name]) => [name, Number(value)]));

const margin = x.strength - x.load / x.area;

writeFileSync(results, \`\${margin} margin\\n\`);
`,
  },
};
