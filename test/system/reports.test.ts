import { execFileSync } from 'node:child_process';
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { starters } from '../../src/cli/starters.js';
import { heavyExamples, lightExamples, runExample } from '../support/examples.js';
import { read, scratch, uqx, uqxResults } from '../support/study.js';

const FLAGS = [
  ...'headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync allow-file-access-from-files'.split(
    ' ',
  ),
  ...(process.getuid?.() === 0 ? ['no-sandbox'] : []),
].map((flag) => `--${flag}`);

// A report runs no script, so it is measured from a page that frames it.
const FRAME = `<iframe src="report.html" width="1100" height="800"></iframe><script>
onload = () => {
  const page = frames[0].document;
  const marks = (svg) => [...svg.querySelectorAll('g:is([aria-label=line],[aria-label=dot],[aria-label=rect],[aria-label=area],[aria-label=rule]) > *')];
  const drawn = (mark) => mark.getBBox().width + mark.getBBox().height > 0;
  const figures = [...page.querySelectorAll('figure')];
  document.body.textContent = encodeURIComponent(JSON.stringify({
    figures: figures.length,
    blank: figures.filter((figure) => !marks(figure).some(drawn)).map((figure) => figure.firstChild.textContent),
    unreadable: figures.filter((figure) => [...figure.querySelectorAll('[aria-label="x-axis tick label"]')].some((axis) => [...axis.children].filter((text) => text.textContent).length < 2)).map((figure) => figure.firstChild.textContent),
    undefinedCoordinates: /="[^"]*(NaN|Infinity|undefined)/.test(page.body.innerHTML),
    overflows: page.documentElement.scrollWidth > 1100,
    outside: page.querySelectorAll('script, img, link, iframe, [src], [href]').length,
    deck: page.querySelector('pre').textContent,
  }));
};
</script>`;

/** Opens report.html in Chromium, and checks what it drew. */
function expectSoundReport(folder: string, deck: string): number {
  writeFileSync(join(folder, 'frame.html'), FRAME);
  const args = [
    ...FLAGS,
    `--user-data-dir=${join(folder, 'profile')}`,
    '--dump-dom',
    `file://${folder}/frame.html`,
  ];
  const dom = execFileSync(process.env.CHROMIUM ?? 'chromium', args, { encoding: 'utf8', stdio: 'pipe' });
  const seen = JSON.parse(decodeURIComponent(/<body>([^<]*)/.exec(dom)![1]));
  expect(seen).toMatchObject({
    blank: [],
    unreadable: [],
    undefinedCoordinates: false,
    overflows: false,
    outside: 0,
    deck: read(folder, deck),
  });
  return seen.figures;
}

describe('the report', () => {
  it.each(Object.keys(starters))(
    'of %s draws its plots, from a study that converged and was resumed',
    (method) => {
      const folder = scratch();
      uqx(folder, 'init', '--method', method);
      const first = uqxResults(folder);
      const { responses, posterior, evaluations, converged } = uqxResults(
        folder,
        '-r',
        'uqx.rst',
        '--report',
        'report.html',
      );
      expect([responses, posterior, evaluations.new]).toEqual([first.responses, first.posterior, 0]);
      expect(converged).not.toBe(false);
      // One batch about one centre gives a single number, and nothing to draw.
      expect(expectSoundReport(folder, 'study.in') > 0).toBe(method !== 'importance_sampling');
    },
  );

  // The plate has a test of its own, at a smaller size.
  it.each([...lightExamples, ...heavyExamples.filter((example) => !example.includes('two-phase-plate'))])(
    'of %s is sound',
    (example) => {
      expectSoundReport(runExample(example, '--report', 'report.html'), example.split('/')[2]);
    },
  );

  it('of consistent Bayes is sound', () => {
    const folder = scratch({
      'study.in': `method bayes_calibration wasabi pushforward_samples 2000 seed 1
          data_distribution gaussian means 1 covariance 0.25 diagonal
        variables normal_uncertain 2 means 0 0 std_deviations 1 1 descriptors 'a' 'b'
        interface formulas 'a + b' responses calibration_terms 1`,
    });
    uqxResults(folder, '--report', 'report.html');
    expect(expectSoundReport(folder, 'study.in')).toBeGreaterThan(2);
  });

  it('of a million samples is under 5 MB, and keeps markup in names as text', () => {
    const folder = scratch({
      'study.in': `method sampling samples 1000000 seed 1
        variables uniform_uncertain 2 lower_bounds 0 0 upper_bounds 1 1 descriptors '<img/src=x>' '</svg><script>&amp;'
        interface direct analysis_drivers 'text_book' deactivate evaluation_cache restart_file
        responses response_functions 3 descriptors '</pre><a/href="x">' 'g' 'h'`,
    });
    uqxResults(folder, '--report', 'report.html');
    expect(statSync(join(folder, 'report.html')).size).toBeLessThan(5e6);
    expect(expectSoundReport(folder, 'study.in')).toBeGreaterThan(3);
  });
});
