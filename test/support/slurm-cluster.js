// A real Slurm of one node, with accounting off, run from a scratch folder and bound to loopback.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { hostname, tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const CLIENTS = ['sbatch', 'squeue', 'scancel', 'scontrol', 'srun'];

/** Slurm's daemons bind to the address of the host's name, so that must be a loopback one. */
export const ON_LOOPBACK = await lookup(hostname(), 4).then(
  ({ address }) => address.startsWith('127.'),
  () => false,
);

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function configuration(home, address) {
  const [host, user] = [hostname().split('.')[0], userInfo().username];
  return `ClusterName=uqx
SlurmctldHost=${host}(${address})
SlurmctldPort=${await freePort()}
SlurmdPort=${await freePort()}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=${user}
SlurmdUser=${user}
AuthInfo=socket=${home}/munge.socket
StateSaveLocation=${home}/state
SlurmdSpoolDir=${home}/spool
SlurmctldPidFile=${home}/slurmctld.pid
SlurmdPidFile=${home}/slurmd.pid
SlurmctldLogFile=${home}/slurmctld.log
SlurmdLogFile=${home}/slurmd.log
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
DefMemPerCPU=500
JobAcctGatherType=jobacct_gather/linux
JobAcctGatherFrequency=task=1
JobAcctGatherParams=OverMemoryKill
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MaxArraySize=21
KillWait=2
ReturnToService=2
NodeName=${host} NodeAddr=${address} CPUs=16 RealMemory=16000
PartitionName=main Nodes=ALL Default=YES State=UP
`;
}

/** Starts the daemons. `environment` points Slurm's commands at them, through wrappers that count the calls. */
export async function startCluster() {
  if (!ON_LOOPBACK) throw new Error("this machine's name does not resolve to a loopback address");
  const home = mkdtempSync(join(tmpdir(), 'uqx-cluster-'));
  chmodSync(home, 0o755);
  for (const name of ['state', 'spool', 'bin']) mkdirSync(join(home, name));
  writeFileSync(join(home, 'munge.key'), randomBytes(128), { mode: 0o600 });
  writeFileSync(join(home, 'slurm.conf'), await configuration(home, (await lookup(hostname(), 4)).address));
  writeFileSync(join(home, 'calls'), '');
  const env = { PATH: `${process.env.PATH}:/usr/sbin`, SLURM_CONF: join(home, 'slurm.conf') };
  for (const name of CLIENTS) {
    const real = execFileSync('sh', ['-c', `command -v ${name}`], { encoding: 'utf8' }).trim();
    writeFileSync(join(home, 'bin', name), `#!/bin/sh\necho ${name} >> ${home}/calls\nexec ${real} "$@"\n`, {
      mode: 0o755,
    });
  }

  const daemons = new Map();
  const start = (name, ...options) => daemons.set(name, spawn(name, options, { env, stdio: 'ignore' }));
  async function stop(name) {
    const daemon = daemons.get(name);
    if (daemon?.kill()) await once(daemon, 'exit');
  }
  const ask = (program, ...options) =>
    spawnSync(program, options, { env, cwd: home, encoding: 'utf8' }).stdout.trim();
  async function waitFor(what, condition) {
    for (let tries = 0; !condition(); tries++) {
      if (tries === 300) throw new Error(`Slurm: no ${what}; see the logs in ${home}`);
      await sleep(200);
    }
  }
  async function stopAll() {
    for (const name of ['slurmd', 'slurmctld', 'munged']) await stop(name);
  }

  try {
    const files = ['socket', 'key-file', 'pid-file', 'seed-file'].map(
      (name) => `--${name}=${home}/munge.${name.replace('-file', '')}`,
    );
    start('munged', '--foreground', '--force', ...files);
    await waitFor('munge socket', () => existsSync(join(home, 'munge.socket')));
    start('slurmctld', '-D');
    start('slurmd', '-D');
    await waitFor('idle node', () => ask('sinfo', '--noheader', '--format=%T') === 'idle');
  } catch (error) {
    await stopAll();
    throw error;
  }

  return {
    environment: { PATH: `${home}/bin:${process.env.PATH}`, SLURM_CONF: env.SLURM_CONF },
    node: hostname().split('.')[0],
    /** Runs one of Slurm's commands without counting it. */
    ask,
    calls: () => readFileSync(join(home, 'calls'), 'utf8').split('\n').slice(0, -1),
    stopController: () => stop('slurmctld'),
    startController: () => start('slurmctld', '-D'),
    async stop() {
      ask('scancel', '--me');
      await waitFor('empty queue', () => ask('squeue', '--noheader') === '').finally(stopAll);
      rmSync(home, { recursive: true, force: true });
    },
  };
}
