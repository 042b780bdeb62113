import type { Results } from '../../results/results.js';
import { counted, printable } from '../../text.js';
import type { Block, PlotBlock, TableBlock } from '../blocks.js';
import { formatCell, isNumeric } from '../format.js';
import { describeCost, describeSeed, outline } from '../outline.js';
import { drawPlot } from './plot.js';

/** Past this, further plots and tables are left out, so that the page stays easy to send. */
const MOST_CHARACTERS = 4_000_000;
const MOST_DECK_CHARACTERS = 200_000;
const MOST_ROWS = 200;
const MOST_COLUMNS = 30;
const FOLDED_ROWS = 25;

const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; color: #1b1f24; background: #fff; max-width: 1060px; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.6rem; margin: 0; overflow-wrap: anywhere }
h2, summary, figcaption { font-size: 1rem; font-weight: 600; margin: 1.6rem 0 .4rem; overflow-wrap: anywhere }
summary { cursor: pointer }
header p { color: #57606a; margin: .2rem 0 }
.warnings { background: #fff8e5; border-left: 4px solid #d4a017; padding: .1rem 1rem; margin: 1.2rem 0; white-space: pre-wrap; overflow-wrap: anywhere }
.warnings h2 { margin-top: .6rem }
.unconverged { background: #ffebe9; border-color: #cf222e }
.scroll { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .8rem; text-align: left; white-space: nowrap; border-bottom: 1px solid #e4e7eb }
th { color: #57606a; font-weight: 500; border-color: #8c959f }
.number { text-align: right }
.plots { display: flex; flex-wrap: wrap; gap: 0 12px }
figure { margin: 0; width: 510px; max-width: 100%; break-inside: avoid }
figure.small { width: 250px } figure.small figcaption { font-size: .85rem }
.legend { font-size: .8rem } .legend span { margin-right: .9rem; display: inline-block }
.legend i { display: inline-block; width: .8em; height: .8em; margin-right: .3em }
pre { background: #f6f8fa; padding: 1rem; overflow-x: auto; font-size: .85rem }`;

function escape(text: string): string {
  return printable(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function table({ title, head, rows }: TableBlock): string {
  const shown = rows.slice(0, MOST_ROWS);
  const columns = head
    .slice(0, MOST_COLUMNS)
    .map((_, column) => (isNumeric(shown, column) ? ' class="number"' : ''));
  const line = (tag: string, cells: TableBlock['rows'][number]): string =>
    `<tr>${columns.map((style, i) => `<${tag}${style}>${escape(formatCell(cells[i]))}</${tag}>`).join('')}</tr>`;
  const cut =
    rows.length > MOST_ROWS || head.length > MOST_COLUMNS
      ? '<p>The table is cut short; the JSON results hold all of it.</p>'
      : '';
  const body = `<div class="scroll"><table><thead>${line('th', head)}</thead><tbody>${shown.map((row) => line('td', row)).join('\n')}</tbody></table></div>${cut}`;
  if (rows.length <= FOLDED_ROWS) return `<h2>${escape(title)}</h2>${body}`;
  return `<details><summary>${escape(title)} (${counted(rows.length, 'row')})</summary>${body}</details>`;
}

function figure(plot: PlotBlock): string {
  const { svg, legend } = drawPlot(plot);
  const keys = legend.map(
    ({ label, colour }) => `<span><i style="background:${colour}"></i>${escape(label)}</span>`,
  );
  return `<figure${plot.small ? ' class="small"' : ''}><figcaption>${escape(plot.title)}</figcaption>${svg}<div class="legend">${keys.join('')}</div></figure>`;
}

/** Plots that follow one another flow side by side. */
function body(all: readonly Block[]): string {
  const blocks = all
    .filter((block) => block.kind !== 'sparkline')
    .filter((block) => block.kind !== 'table' || block.rows.length > 0);
  const sameRow = (a?: Block, b?: Block): boolean =>
    a?.kind === 'plot' && b?.kind === 'plot' && !a.small === !b.small;
  let html = '';
  for (const [i, block] of blocks.entries()) {
    if (block.kind === 'table') html += table(block);
    else if (block.kind === 'text') html += `<p>${escape(block.text)}</p>`;
    else
      html += `${sameRow(blocks[i - 1], block) ? '' : '<div class="plots">'}${figure(block)}${sameRow(block, blocks[i + 1]) ? '' : '</div>'}`;
    html += '\n';
    if (html.length > MOST_CHARACTERS && i + 1 < blocks.length) {
      const close = sameRow(block, blocks[i + 1]) ? '</div>' : '';
      return `${html}${close}<p>${blocks.length - i - 1} more tables and plots are left out; the JSON results hold their data.</p>`;
    }
  }
  return html;
}

/** One page that needs no other file and no network. It has no script, and its policy would block one. */
export function toHtml(results: Results, deck: { readonly name: string; readonly text: string }): string {
  const { method, evaluations, warnings, converged } = results;
  const title = escape(`${deck.name}: ${method}`);
  const text =
    deck.text.length > MOST_DECK_CHARACTERS
      ? `${deck.text.slice(0, MOST_DECK_CHARACTERS)}\n[cut short]`
      : deck.text;
  const notices = [
    converged === false &&
      '<section class="warnings unconverged"><h2>Not converged</h2><p>The method stopped short, so treat these figures with care.</p></section>',
    warnings.length > 0 &&
      `<section class="warnings"><h2>${counted(warnings.length, 'warning')}</h2><ul>${warnings.map((warning) => `<li>${escape(warning)}</li>`).join('')}</ul></section>`,
  ];
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${STYLE}</style>
</head>
<body>
<header><h1>${title}</h1><p>${describeCost(evaluations)}${describeSeed(results)}</p></header>
${notices.filter(Boolean).join('\n')}
<main>
${body(outline(results))}
<h2>The deck</h2>
<pre>${escape(text)}</pre>
</main>
</body>
</html>
`;
}
