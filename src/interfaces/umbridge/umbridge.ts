import type { InterfaceOptions } from '../../../grammar/blocks/interface.js';
import type { UmBridgeOptions } from '../../../grammar/blocks/interface-remote.js';
import { InputError, messageOf, SimulationError } from '../../errors.js';
import { blaming, concurrencyOf, forbid, noteIdle } from '../settings.js';
import {
  pointAt,
  wantedBits,
  type Batch,
  type Host,
  type Receiver,
  type Signature,
  type Simulator,
} from '../simulator.js';
import { Slots } from '../slots.js';
import { startTimeout, timeoutCause } from '../timeout.js';
import { BadReply, Client, NoReply } from './client.js';
import { describe, evaluate, requireSupport, type ServedModel } from './served-model.js';

/** The questions before the first run cost a server nothing, so a long silence means that it is stuck. */
const GREETING_S = 120;
/** These errors would meet every point alike, so no `failure_capture` should pass over them. */
const FATAL = ['ModelNotFound', 'UnsupportedFeature'];
const FOREIGN = [
  'analysis_drivers',
  'analysis_components',
  'input_filter',
  'output_filter',
  'formulas',
  'batch',
  'slurm',
] as const;

class TimedOut extends Error {}

function urlOf(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url;
  throw new InputError(`'${text}' is not an address of the form 'http://HOST:PORT'`);
}

function configurationOf(text = '{}'): object {
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch (error) {
    throw new InputError(`the configuration is not valid JSON: ${messageOf(error)}`);
  }
  if (typeof parsed === 'object' && parsed) return parsed;
  throw new InputError(`the configuration must be a JSON object, as in '{"level": 2}'`);
}

export function umbridge(
  options: UmBridgeOptions,
  block: InterfaceOptions,
  signature: Signature,
  host: Host,
): Simulator {
  forbid(block, host, FOREIGN, "with 'umbridge'");
  noteIdle(block, host, ['ignore_exit_status'], 'a server');
  const url = blaming(host, options, 'url', () => urlOf(options.url));
  const config = blaming(host, options, 'configuration', () => configurationOf(options.configuration));
  const text = signature.variables.find(({ domain }) => domain === 'string');
  if (text) {
    const cause = `UM-Bridge sends only numbers, but '${text.descriptor}' is a string variable`;
    throw host.check.error(options, undefined, cause, 'Make it an integer set.');
  }
  const client = new Client(url, options.request_retries, options.retry_delay);
  const slots = new Slots(concurrencyOf(block, host));
  /** Each open request, with what to do when another is answered. */
  const running = new Map<AbortController, () => void>();
  let greeting: Promise<ServedModel> | undefined;

  async function within<T>(
    seconds: number | undefined,
    act: (signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    const controller = new AbortController();
    const timer = seconds === undefined ? undefined : startTimeout(seconds, () => controller.abort());
    // Many servers run one request at a time, so this one may have been queued behind any of the others.
    let ahead = slots.count - 1;
    running.set(controller, () => ahead-- > 0 && timer?.restart());
    try {
      return await act(controller.signal);
    } catch (error) {
      throw controller.signal.aborted ? new TimedOut(timeoutCause(seconds ?? 0)) : error;
    } finally {
      timer?.cancel();
      running.delete(controller);
      if (!controller.signal.aborted) for (const advance of running.values()) advance();
    }
  }

  /** Whether a failed request is the model's doing. Without the protocol's word for that, the server must be alive. */
  async function isModelFailure(error: unknown): Promise<boolean> {
    if (error instanceof TimedOut) return true;
    if (error instanceof BadReply && error.type) return !FATAL.includes(error.type);
    if (!(error instanceof BadReply || (error instanceof NoReply && error.reached))) return false;
    return within(GREETING_S, (signal) => client.ask('Info', undefined, signal)).then(
      () => true,
      (silence) => silence instanceof TimedOut,
    );
  }

  async function modelFor({ activeSet }: Batch): Promise<ServedModel | undefined> {
    greeting ??= within(GREETING_S, (signal) =>
      describe(client, options.model_name, config, signature, signal),
    );
    try {
      const model = await greeting;
      requireSupport(model, wantedBits(activeSet));
      return model;
    } catch (error) {
      if (slots.closed) return undefined;
      const message = `cannot use the UM-Bridge server at ${client.name}: ${messageOf(error)}`;
      throw error instanceof InputError ? new InputError(message) : new SimulationError(message);
    }
  }

  async function runPoint(model: ServedModel, batch: Batch, row: number, receiver: Receiver): Promise<void> {
    const point = pointAt(signature, batch, row);
    try {
      receiver.finished(
        row,
        await within(block.timeout, (signal) => evaluate(client, model, signature, point, batch, signal)),
      );
    } catch (error) {
      const ownFailure = !slots.closed && (await isModelFailure(error));
      if (slots.closed) return;
      if (!ownFailure)
        throw new SimulationError(`evaluation ${batch.ids[row]} could not be run: ${messageOf(error)}`);
      receiver.failed(row, {
        cause: messageOf(error),
        command: `the model '${model.name}' at ${client.name}`,
      });
    }
  }

  return {
    // A named model may move, as a server started again often does.
    identity: JSON.stringify(['umbridge', options.model_name ?? client.name, config]),
    concurrency: slots.count,
    async run(batch, receiver) {
      const model = slots.closed ? undefined : await modelFor(batch);
      if (model) await slots.each(batch.ids.length, receiver, (row) => runPoint(model, batch, row, receiver));
    },
    async close() {
      slots.closed = true;
      for (const controller of running.keys()) controller.abort();
      client.close();
    },
  };
}
