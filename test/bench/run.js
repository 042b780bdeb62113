// npm run bench [-- NAME... [--page FILE]]: runs benchmarks, and rewrites their sections of the page.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { format, resolveConfig } from 'prettier';
import { ROOT } from './support.js';

const { values, positionals } = parseArgs({ options: { page: { type: 'string' } }, allowPositionals: true });
const page = values.page ?? join(ROOT, 'docs/benchmarks.md');
const all = readdirSync(import.meta.dirname)
  .filter((file) => file.endsWith('.js') && !['run.js', 'support.js'].includes(file))
  .map((file) => file.slice(0, -3));

function cell(value) {
  if (typeof value !== 'number') return value ?? '';
  if (Number.isInteger(value) || Math.abs(value) >= 1000) return value.toFixed(0);
  return Math.abs(value) < 1e-3 ? value.toExponential(1) : String(Number(value.toPrecision(3)));
}

function markdown({ title, method, head, rows }) {
  const lines = [head, head.map(() => '---'), ...rows].map((row) => `| ${row.map(cell).join(' | ')} |`);
  return `### ${title}\n\n${method}\n\n${lines.join('\n')}`;
}

for (const name of positionals.length > 0 ? positionals : all) {
  const tables = await (await import(`./${name}.js`)).default();
  const machine = name.endsWith('-speed')
    ? `, on ${cpus().length} cores of an ${cpus()[0].model.trim()} with Node ${process.versions.node}`
    : '';
  const [start, end] = [`<!-- ${name} -->`, `<!-- end ${name} -->`];
  const section = [start, ...tables.map(markdown), `From \`npm run bench -- ${name}\`${machine}.`, end].join(
    '\n\n',
  );
  const old = existsSync(page) ? readFileSync(page, 'utf8') : '';
  const text = old.includes(start)
    ? old.slice(0, old.indexOf(start)) + section + old.slice(old.indexOf(end) + end.length)
    : `${old}\n${section}\n`;
  writeFileSync(
    page,
    await format(text, { ...(await resolveConfig(join(ROOT, 'README.md'))), parser: 'markdown' }),
  );
  console.log(section);
}
