import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { scratch, UQX, uqxResults } from '../support/study.js';

it('gnuplot reads the piped table, string variables and all', () => {
  const folder = scratch({
    'study.in': `method sampling samples 50 seed 1
      variables uniform_uncertain 1 lower_bounds 0 upper_bounds 1 descriptors 'x'
        discrete_state_set string 1 elements 'cast iron' descriptors 'metal'
      interface formulas 'x^2'
      responses response_functions 1`,
  });
  const script = "set print '-'; stats '-' using 5 nooutput; print STATS_records, STATS_mean";
  const printed = execFileSync(
    'sh',
    ['-c', '"$0" "$1" study.in --quiet --tabular - | gnuplot -e "$2"', process.execPath, UQX, script],
    { cwd: folder, encoding: 'utf8' },
  );
  expect(printed.trim().split(/\s+/).map(Number)).toEqual([
    50,
    expect.closeTo(uqxResults(folder).responses[0].mean!, 12),
  ]);
});
