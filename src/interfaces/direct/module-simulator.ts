import { extname } from 'node:path';
import type { InterfaceOptions } from '../../../grammar/blocks/interface.js';
import { messageOf } from '../../errors.js';
import { listed } from '../../text.js';
import { findInput, placesFor } from '../paths.js';
import { blaming, concurrencyOf, noteIdle, type Driver } from '../settings.js';
import { GRADIENT, HESSIAN, type Host, type Signature, type Simulator } from '../simulator.js';
import { inProcess } from './in-process.js';
import { asModule, importModule, type ModelModule } from './model-module.js';

const EXTENSIONS = ['.js', '.mjs', '.cjs', '.ts', '.mts', '.cts'];

async function load(
  name: string,
  options: InterfaceOptions,
  host: Host,
): Promise<{ module: ModelModule; path?: string }> {
  const { check, functions = {} } = host;
  if (Object.hasOwn(functions, name)) {
    return { module: blaming(host, options, 'analysis_drivers', () => asModule(name, functions[name])) };
  }
  if (!EXTENSIONS.includes(extname(name))) {
    throw check.error(
      options,
      'analysis_drivers',
      `'${name}' is not a JavaScript module`,
      "Run a program with 'fork'.",
    );
  }
  const folders = [host.deckDirectory, host.workingDirectory];
  const path = findInput(name, folders);
  if (!path) {
    const remedy = `Looked for ${listed(placesFor(name, folders))}.`;
    throw check.missing(options, 'analysis_drivers', `the module '${name}' does not exist`, remedy);
  }
  try {
    return { module: await importModule(path), path };
  } catch (error) {
    throw check.error(options, 'analysis_drivers', messageOf(error));
  }
}

export async function moduleSimulator(
  identity: string,
  { text: name, components }: Driver,
  options: InterfaceOptions,
  signature: Signature,
  host: Host,
): Promise<Simulator> {
  const { module, path } = await load(name, options, host);
  if (path) host.uses(path);
  if (options.batch && !module.batch) {
    throw host.check.error(options, 'batch', `'${name}' exports no 'batch' function`);
  }
  for (const [bit, wanted] of [
    [GRADIENT, 'gradient'],
    [HESSIAN, 'hessian'],
  ] as const) {
    if (module[wanted] || !((signature.analytic ?? 0) & bit)) continue;
    const cause = `the responses have analytic ${wanted}s, but '${name}' exports no '${wanted}' function`;
    host.check.warning(options, 'analysis_drivers', cause, `Export one, or write 'numerical_${wanted}s'.`);
  }
  noteIdle(options, host, ['ignore_exit_status'], 'a module');
  const setup = { name, signature, components, batched: Boolean(options.batch) || !module.default };
  const { timeout } = options;
  const limits = {
    concurrency: concurrencyOf(options, host),
    timeout,
    batchSize: options.batch?.size ?? Infinity,
  };
  // Only a thread can be stopped in the middle of a computation.
  if (path && (options.asynchronous || limits.concurrency > 1 || timeout !== undefined)) {
    const { threaded } = await import('./threads.js');
    return threaded(identity, path, setup, limits);
  }
  return inProcess(identity, module, setup, limits);
}
