import type { InterfaceOptions } from '../../grammar/blocks/interface.js';
import { Refusal } from '../../grammar/checker.js';
import { SimulationError } from '../errors.js';
import { createSimulator } from '../interfaces/index.js';
import { GRADIENT, HESSIAN, type Host, type Signature } from '../interfaces/simulator.js';
import type { Responses } from '../models/model.js';
import { derivativeSources } from '../models/simulation/derivative-sources.js';
import { Evaluator } from '../models/simulation/evaluator.js';
import type { Halt } from '../models/simulation/runner.js';
import type { Variables } from '../models/variables/variable.js';
import { sum } from '../numerics/vector.js';
import type { EvaluationCounts, Results } from '../results/results.js';
import { counted, listed } from '../text.js';

/** What becomes of the runs in flight: they finish, they are ended, or a cluster's jobs are left to go on. */
export type Ending = 'drain' | 'cancel' | 'detach';

/** An interface, with the variables and responses that one model runs it on. */
export interface InterfaceUse {
  readonly options: InterfaceOptions;
  readonly variables: Variables;
  readonly responses: Responses;
}

function signatureOf({ list }: Variables, responses: Responses): Signature {
  const { descriptors, fields, options } = responses;
  const { gradients, hessians } = derivativeSources(responses);
  return {
    variables: list.map(({ descriptor, domain, labels }) => ({ descriptor, domain, labels })),
    responses: descriptors,
    fields,
    metadata: options.metadata ?? [],
    analytic: (gradients.includes('analytic') ? GRADIENT : 0) | (hessians.includes('analytic') ? HESSIAN : 0),
  };
}

function total(counts: readonly EvaluationCounts[]): EvaluationCounts {
  const of = (key: keyof EvaluationCounts): number => sum(counts.map((count) => count[key] ?? 0));
  const retries = of('retries');
  return {
    total: of('total'),
    new: of('new'),
    duplicate: of('duplicate'),
    failed: of('failed'),
    ...(retries > 0 && { retries }),
  };
}

/** The evaluators of a study: one for each interface and set of variables and responses, whatever models share it. */
export class Simulators {
  readonly halt: Halt;
  /** The files and folders that decide each evaluator's answers. */
  readonly files = new Map<Evaluator, readonly string[]>();
  private readonly byInterface = new Map<
    InterfaceOptions,
    { numbering: { last: number }; evaluators: Map<string, Evaluator> }
  >();

  constructor(onFailure?: Halt['onFailure']) {
    this.halt = { onFailure };
  }

  get evaluators(): Evaluator[] {
    return [...this.byInterface.values()].flatMap(({ evaluators }) => [...evaluators.values()]);
  }

  get counts(): EvaluationCounts {
    return total(this.evaluators.map(({ counts }) => counts));
  }

  get countsByInterface(): Results['interfaces'] {
    return [...this.byInterface].map(([options, { evaluators }]) => ({
      id: options.id_interface ?? '',
      ...total([...evaluators.values()].map(({ counts }) => counts)),
    }));
  }

  /** Checks an interface for one use, and makes its evaluator. Nothing is started. */
  async create({ options, variables, responses }: InterfaceUse, host: Omit<Host, 'uses'>): Promise<void> {
    try {
      await this.add(options, signatureOf(variables, responses), host);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    }
  }

  /** Undefined if the interface was refused. */
  find({ options, variables, responses }: InterfaceUse): Evaluator | undefined {
    return this.byInterface.get(options)?.evaluators.get(JSON.stringify(signatureOf(variables, responses)));
  }

  /** Starts no more runs. Those in flight finish and are recorded, unless the ending is more abrupt. */
  async stop(reason: unknown, ending: Ending): Promise<void> {
    this.halt.reason ??= reason;
    const { evaluators } = this;
    if (ending === 'drain') await Promise.all(evaluators.map((evaluator) => evaluator.idle()));
    await Promise.all(evaluators.map(({ runner }) => runner.simulator.close(ending === 'detach')));
    await Promise.all(evaluators.map((evaluator) => evaluator.idle()));
  }

  /** Statistics of no data are no result, even where failures may be skipped. */
  throwIfAllSkipped(): void {
    for (const { counts, runner, options, answered } of this.evaluators) {
      if (options.failure_capture.kind !== 'skip' || counts.failed === 0 || answered) continue;
      throw new SimulationError(
        `all ${counted(counts.failed, 'evaluation')} failed. The first:\n${runner.firstFailure}`,
      );
    }
  }

  /** A warning for each interface whose failures were skipped or recovered from. */
  failureWarnings(): string[] {
    return this.evaluators.flatMap(({ counts, runner, options }) => {
      // Under any other policy, only a run that its method could do without has failed and been passed over.
      if (!['skip', 'recover'].includes(options.failure_capture.kind)) return [];
      const fate =
        options.failure_capture.kind === 'skip'
          ? 'left out, which biases the statistics if failure depends on the inputs'
          : "given the values of 'recover'";
      return counts.failed === 0
        ? []
        : `${counts.failed} of ${counted(counts.new, 'run')} failed and ${counts.failed === 1 ? 'was' : 'were'} ${fate}. The first:\n${runner.firstFailure}`;
    });
  }

  /** A warning for each external simulator that took no notice of its inputs. */
  constancyWarnings(): string[] {
    return this.evaluators
      .filter(
        ({ isConstant, options }) =>
          isConstant && options.analysis_drivers && options.launch?.kind !== 'direct',
      )
      .map(
        ({ counts, options }) =>
          `all ${counted(counts.new - counts.failed, 'run')} of ${listed(options.analysis_drivers ?? [])} gave the same answer. ` +
          'If that is not expected, check that the variables reach the solver, and that no step of the driver fails.',
      );
  }

  private async add(
    options: InterfaceOptions,
    signature: Signature,
    host: Omit<Host, 'uses'>,
  ): Promise<void> {
    const shared = this.byInterface.get(options) ?? {
      numbering: { last: 0 },
      evaluators: new Map<string, Evaluator>(),
    };
    this.byInterface.set(options, shared);
    const key = JSON.stringify(signature);
    if (shared.evaluators.has(key)) return;
    const { failure_capture: policy, deactivate } = options;
    if (policy.kind === 'recover' && policy.value.length !== signature.responses.length) {
      host.check.error(
        policy,
        undefined,
        `'recover' has ${counted(policy.value.length, 'value')} for ${counted(signature.responses.length, 'response')}`,
        'Give one for each response.',
      );
    }
    if (policy.kind === 'continuation' && deactivate?.evaluation_cache) {
      host.check.error(
        deactivate,
        'evaluation_cache',
        "'continuation' starts from a point in the evaluation cache",
        'Leave the cache on.',
      );
    }
    const files: string[] = [];
    const simulator = await createSimulator(options, signature, {
      ...host,
      uses: (path) => files.push(path),
    });
    const evaluator = new Evaluator(options, signature, simulator, this.halt, shared.numbering, host.warn);
    shared.evaluators.set(key, evaluator);
    this.files.set(evaluator, files);
  }
}
