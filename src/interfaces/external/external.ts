// Reads a `fork` or `system` interface.
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { InterfaceOptions } from '../../../grammar/blocks/interface.js';
import type { ExternalOptions } from '../../../grammar/blocks/interface-files.js';
import type { Component, ParametersFormat } from '../files/parameters.js';
import { findInput, isProgramText } from '../paths.js';
import { concurrencyOf, driversOf, forbid, type Driver } from '../settings.js';
import type { Host, Signature, Simulator } from '../simulator.js';
import { Coupling } from './coupling.js';
import { layoutOf, type Layout } from './layout.js';
import { LocalSimulator, type LocalSetup } from './local.js';
import { resultsReader, type Reader } from './reader.js';
import { findStagedFiles } from './staging.js';
import { readStages, searchPathOf, suffixesOf } from './steps.js';
import { Workspace } from './workspace.js';

const PLAIN_FORK: ExternalOptions = {
  parameters_file: undefined,
  results_file: undefined,
  file_tag: false,
  file_save: false,
  parameters_format: undefined,
  results_format: undefined,
  aprepro: false,
  labeled: false,
  allow_existing_results: false,
  verbatim: false,
  work_directory: undefined,
  input_templates: undefined,
  output_patterns: undefined,
};

/** The deck of an external interface, and what it is joined to. */
interface Context {
  readonly block: InterfaceOptions;
  readonly options: ExternalOptions;
  readonly drivers: readonly Driver[];
  readonly signature: Signature;
  readonly host: Host;
}

function identityOf({ block, options, drivers }: Context): string {
  const { input_templates: templates, output_patterns: patterns } = options;
  return JSON.stringify({
    drivers: drivers.map(({ text, components }) => [text, ...components]),
    input_filter: block.input_filter,
    output_filter: block.output_filter,
    templates: templates && [templates.value, templates.input_files, templates.number_format],
    patterns: patterns && [patterns.value, patterns.output_files, patterns.occurrence],
    formulas: block.formulas,
  });
}

function parametersFormat({ options, host }: Context): ParametersFormat {
  const { aprepro, parameters_format: format = aprepro ? 'aprepro' : 'standard' } = options;
  if (aprepro && format !== 'aprepro')
    throw host.check.error(options, 'aprepro', `'parameters_format' is ${format}`);
  return format;
}

function componentsBySuffix(drivers: readonly Driver[]): Map<string, Component[]> {
  const own = drivers.map(({ text, components }) =>
    components.map((component) => ({ driver: text, component })),
  );
  const suffixes = suffixesOf(drivers).parameters;
  return new Map([...own.map((components, k) => [suffixes[k], components] as const), ['', own.flat()]]);
}

async function readerOf(
  { block, options, drivers, signature, host }: Context,
  warn: Host['warn'],
): Promise<Reader> {
  const patterns = options.output_patterns;
  if (!patterns) {
    forbid(block, host, ['formulas'], "with a driver, except on what 'output_patterns' pick");
    const suffixes = block.output_filter === undefined ? suffixesOf(drivers).results : [''];
    return resultsReader(options, signature, suffixes, warn);
  }
  forbid(block, host, ['batch'], "with 'output_patterns'");
  if (signature.analytic) {
    const remedy = "Write 'numerical_gradients' and 'numerical_hessians' in place of the analytic ones.";
    throw host.check.error(patterns, undefined, 'patterns pick values only, not derivatives', remedy);
  }
  host.check.unused(
    options,
    ['results_format', 'labeled'],
    "with 'output_patterns', no results file is read.",
  );
  return (await import('./pattern-reader.js')).patternReader(patterns, block, signature, host);
}

async function couplingOf(context: Context, layout: Layout, scratchPrefix: string): Promise<Coupling> {
  const { block, options, drivers, signature, host } = context;
  const { workingDirectory, deckDirectory } = host;
  const warned = new Set<string>();
  const warn = (message: string): void => {
    if (warned.size < 10 && !warned.has(message)) host.warn(message);
    if (warned.size < 10) warned.add(message);
  };

  const templates = options.input_templates;
  const scriptless = Boolean(templates && options.output_patterns);
  if (templates) forbid(block, host, ['batch'], "with 'input_templates'");
  const inputs =
    templates && (await import('./input-files.js')).readInputFiles(templates, signature, scriptless, host);
  const work = layout.directory;
  const rules = {
    shell: block.launch?.kind === 'system',
    appendsFiles: !options.verbatim && !scriptless,
    runDirectory: work
      ? resolve(workingDirectory, (work.name ?? scratchPrefix) + (work.tagged ? '.0' : ''))
      : workingDirectory,
    staged: new Map([
      ...layout.staged.map(({ name, source }) => [name, source] as const),
      ...(inputs?.sources ?? []),
    ]),
    folders: [workingDirectory, deckDirectory],
  };
  for (const source of rules.staged.values()) host.uses(source);
  for (const component of drivers.flatMap(({ components }) => components)) {
    const path = isProgramText(component) ? findInput(component, rules.folders) : undefined;
    if (path) host.uses(path);
  }
  const components = componentsBySuffix(drivers);
  const suffixes = {
    parameters: [...components.keys()],
    results: [...new Set(['', ...suffixesOf(drivers).results])],
  };
  const outputs = options.output_patterns?.output_files ?? [];
  return new Coupling({
    signature,
    workspace: new Workspace({
      layout,
      workingDirectory,
      scratchPrefix,
      suffixes,
      outputs,
      detached: block.slurm !== undefined,
      warn,
      note: host.note,
    }),
    stages: readStages(block, drivers, rules, host),
    format: parametersFormat(context),
    components,
    inputs,
    reader: await readerOf(context, warn),
  });
}

export async function external(
  block: InterfaceOptions,
  signature: Signature,
  host: Host,
): Promise<Simulator> {
  const { launch, asynchronous, batch } = block;
  const options = launch?.kind === 'fork' || launch?.kind === 'system' ? launch : PLAIN_FORK;
  const context = { block, options, drivers: driversOf(block, host), signature, host };
  const { slurm } = block;
  const concurrency = concurrencyOf(block, host);
  const staged = options.work_directory ? await findStagedFiles(options.work_directory, host) : [];
  const layout = layoutOf(options, staged, concurrency > 1 || slurm !== undefined, host);
  const scratch = slurm ? resolve(host.workingDirectory, slurm.job_directory) : tmpdir();
  const setup: LocalSetup = {
    identity: identityOf(context),
    coupling: await couplingOf(context, layout, join(scratch, 'uqx-')),
    searchPath: searchPathOf(host),
    concurrency,
    analysisConcurrency: Math.min(asynchronous?.analysis_concurrency ?? 1, context.drivers.length),
    staticScheduling: asynchronous?.local_evaluation_scheduling === 'static',
    batchSize: batch && (batch.size ?? Infinity),
    timeout: block.timeout,
    ignoreExitStatus: block.ignore_exit_status,
    temporary: layout.temporary,
    separateOutputs: !options.output_patterns,
    sharedDirectory: layout.shared ? host.workingDirectory : undefined,
  };
  if (!slurm) return new LocalSimulator(setup);
  return (await import('../slurm/slurm.js')).onSlurm(slurm, block, setup, signature, host);
}
