import { extname } from 'node:path';
import type { InterfaceOptions } from '../../../grammar/blocks/interface.js';
import { blaming, driversOf, forbid, noteIdle, PACING, type Driver } from '../settings.js';
import type { Host, Signature, Simulator } from '../simulator.js';
import { summed } from './summed.js';

function identityOf(drivers: readonly Driver[]): string {
  return JSON.stringify(['direct', ...drivers.map(({ text, components }) => [text, ...components])]);
}

async function part(
  driver: Driver,
  options: InterfaceOptions,
  signature: Signature,
  host: Host,
): Promise<Simulator> {
  const identity = identityOf([driver]);
  if (Object.hasOwn(host.functions ?? {}, driver.text) || extname(driver.text)) {
    const { moduleSimulator } = await import('./module-simulator.js');
    return moduleSimulator(identity, driver, options, signature, host);
  }
  noteIdle(options, host, PACING, 'a built-in function');
  const { builtIn } = await import('./built-in.js');
  return blaming(host, options, 'analysis_drivers', () =>
    builtIn(identity, driver.text, driver.components, signature),
  );
}

export async function direct(
  options: InterfaceOptions,
  signature: Signature,
  host: Host,
): Promise<Simulator> {
  forbid(options, host, ['input_filter', 'output_filter', 'formulas', 'slurm'], "with 'direct' drivers");
  const drivers = driversOf(options, host);
  const parts = [];
  for (const driver of drivers) parts.push(await part(driver, options, signature, host));
  return parts.length === 1 ? parts[0] : summed(identityOf(drivers), parts, signature);
}
