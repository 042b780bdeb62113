// Shell scripts that stand in for Slurm's commands. Files in their folder switch on faults:
// hold (tasks stay pending), down, swallow (one submission is taken but not answered), refuse,
// max_array and max_submit (limits that scontrol does not show).
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../support/study.js';
import { linesOf, stubEnv } from './support.js';

const HEAD = `#!/bin/sh
home=\${0%/*}
echo "\${0##*/} $*" >> $home/calls
fail() { echo "\${0##*/}: error: $1" >&2; exit 1; }
[ ! -e $home/down ] || fail 'Unable to contact slurm controller (connect failure)'
`;

const COMMANDS = {
  scontrol: 'echo "MaxArraySize            = 6"; echo "MaxJobCount             = 10000"',
  sbatch: `last=0
    for word; do
      case $word in
        --array=*) last=\${word#*0-}; last=\${last%\\%*};;
        --job-name=*) name=\${word#*=};;
      esac
    done
    [ ! -e $home/refuse ] || fail 'invalid partition specified: gpu'
    [ $last -lt $(cat $home/max_array 2>/dev/null || echo 6) ] || fail 'Invalid job array specification'
    live=$(cat $home/job.* 2>/dev/null | grep -c 'PENDING\\|RUNNING')
    [ $((live + last)) -lt $(cat $home/max_submit 2>/dev/null || echo 999) ] || fail QOSMaxSubmitJobPerUserLimit
    id=$$ k=0
    while [ $k -le $last ]; do
      job=$home/job.\${id}_$k
      set_state() { echo "$name|$id|$k|$1|None" > $home/new.$id.$k; mv $home/new.$id.$k $job; }
      set_state PENDING
      (
        while [ -e $home/hold ]; do sleep 0.05; done
        grep -q PENDING $job || exit
        set_state RUNNING
        SLURM_ARRAY_TASK_ID=$k ENDING=$home/ending.$id.$k sh "$word"
        set_state $(cat $home/ending.$id.$k || echo COMPLETED)
      ) > /dev/null 2>&1 &
      k=$((k + 1))
    done
    ! rm $home/swallow 2>/dev/null || fail 'Socket timed out on send/recv operation'
    echo "$id;cluster"`,
  squeue: 'cat $home/job.* 2>/dev/null; true',
  scancel: `for word; do
      for job in $home/job.$word $home/job.\${word}_*; do
        [ ! -e $job ] || { sed s/PENDING/CANCELLED/ $job > $home/new; mv $home/new $job; }
      done
    done`,
  srun: `! rm $home/busy 2>/dev/null || fail 'Unable to create step for job 7: Socket timed out on send/recv operation'
    while [ "$1" != /bin/sh ]; do shift; done
    exec "$@"`,
};

export function fakeSlurm() {
  const home = scratch(
    Object.fromEntries(Object.entries(COMMANDS).map(([name, body]) => [name, `${HEAD}${body}\n`])),
  );
  stubEnv('PATH', `${home}:${process.env.PATH}`);
  stubEnv('SLURM_JOB_ID', undefined);
  return {
    home,
    set: (name: string, text = '') => writeFileSync(join(home, name), text),
    unset: (name: string) => rmSync(join(home, name)),
    calls: (program: string) => linesOf(home, 'calls').filter((line) => line.startsWith(program)),
  };
}

/** In a driver: ends its task as Slurm would, in the given state. */
export function endAs(state: string): string {
  return `{ echo ${state} > $ENDING; kill $PPID; exit; }`;
}
