import { describe, expect, it } from 'vitest';
import { read, scratch, solve } from '../support/study.js';

const deck = `method vector_parameter_study step_vector 1 num_steps 199
  variables continuous_design 1 initial_point 1
  interface fork analysis_drivers 'sim.sh' failure_capture skip
  responses response_functions 1`;

describe('a quick serial driver, whose runs are queued', () => {
  it('runs once for each point, one at a time, in slot 1, and fails only where it fails', async () => {
    const directory = scratch({
      'sim.sh': `#!/bin/sh
echo "start $UQX_EVAL_ID $UQX_SLOT" >> log
echo $UQX_EVAL_ID > "$2"
echo "end" >> log
[ $UQX_EVAL_ID != 80 ] || exit 1
[ $UQX_EVAL_ID != 160 ] || kill -KILL $PPID
`,
    });
    const { evaluations } = await solve(deck, { directory, tabular: 'table.dat' });
    const ids = Array.from({ length: 200 }, (_, i) => i + 1);
    expect(read(directory, 'log')).toBe(ids.map((id) => `start ${id} 1\nend\n`).join(''));
    const values = read(directory, 'table.dat').match(/\S+$/gm)!.slice(1);
    expect(values).toEqual(ids.map((id) => (id === 80 || id === 160 ? 'nan' : String(id))));
    expect(evaluations.failed).toBe(2);
  });
});
