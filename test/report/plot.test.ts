import { describe, expect, it } from 'vitest';
import type { Mark } from '../../src/report/blocks.js';
import { drawPlot } from '../../src/report/html/plot.js';

function draw(marks: Mark[], log = false) {
  return drawPlot({ kind: 'plot', title: '', x: { label: 'x' }, y: { label: 'y', log }, marks });
}

function yLabels(y: number[]): string[] {
  const { svg } = draw([{ kind: 'line', x: [0, 1], y }], true);
  const [axis] = /aria-label="y-axis tick label".*?<\/g>/.exec(svg)!;
  return [...axis.matchAll(/>([^<]+)</g)].map(([, text]) => text);
}

describe('a plot', () => {
  it('labels a logarithmic axis, however short', () => {
    expect(yLabels([1e-6, 1])).toEqual(expect.arrayContaining(['1e-6', '0.001', '1']));
    expect(yLabels([1e-3, 6e-3])).toEqual(expect.arrayContaining(['0.001', '0.002', '0.005']));
  });

  it('has no key for what it does not draw', () => {
    const { legend } = draw([
      { kind: 'line', label: 'curve', x: [0, 1], y: [0, 1] },
      { kind: 'dots', label: 'levels', x: [], y: [] },
    ]);
    expect(legend.map(({ label }) => label)).toEqual(['curve']);
  });

  it('writes the names of dots as text', () => {
    expect(draw([{ kind: 'dots', x: [0, 1], y: [0, 1], names: ['<b>'] }]).svg).toContain('>&lt;b&gt;</text>');
  });
});
