import type { InterfaceOptions } from '../../grammar/blocks/interface.js';
import { Refusal } from '../../grammar/checker.js';
import type { Complaints } from '../deck/complaints.js';
import type { Engine, Run } from '../engines/engine.js';
import { engines } from '../engines/index.js';
import type { DataSource } from '../models/data-source.js';
import type { Model, Responses } from '../models/model.js';
import type { Evaluator } from '../models/simulation/evaluator.js';
import { SimulationModel } from '../models/simulation/simulation-model.js';
import { NO_RUNS, type Finished } from '../models/surrogate/finished.js';
import type { Variables } from '../models/variables/variable.js';
import { Random } from '../numerics/random.js';
import type { ModelSummary } from '../results/models.js';
import type { DataFile } from '../results/table.js';
import type { BoundMethod, Builder } from './builder.js';
import { nodesBelow, type MethodNode, type ModelNode } from './graph.js';
import { hasFixedSeed, writtenSeed } from './seeds.js';
import type { InterfaceUse, Simulators } from './simulators.js';

/** What the rest of a study gives its builder. */
export interface Surroundings extends Omit<Run, 'random'> {
  readonly check: Complaints;
  readonly data: DataSource;
  readonly simulators: Simulators;
  readonly seed: number;
  readonly steering: Steering;
  note?(message: string): void;
}

/** What decides a method's points besides the deck and the seed. The restart file keeps it. */
export interface Steering {
  readonly concurrency: Record<string, number>;
  readonly assimilated: number;
}

/** The code that a graph needs, loaded only for the methods and models that it has. */
interface Code {
  readonly engines: ReadonlyMap<MethodNode, Engine<unknown>>;
  readonly surrogate?: typeof import('./build-surrogate.js');
  readonly nested?: typeof import('./build-nested.js');
}

export class StudyBuilder implements Builder {
  readonly check: Complaints;
  readonly data: DataSource;
  readonly random: Random;
  /** The tables that inner methods want written. */
  private readonly innerFiles: DataFile[] = [];
  private readonly gists = new Set<string>();
  private readonly reports = new Map<ModelNode, Parameters<Builder['report']>[1]>();
  private readonly sharedValues = new Map<ModelNode, unknown>();

  /** Set during a survey. */
  private uses?: InterfaceUse[];

  private constructor(
    private readonly top: MethodNode,
    private readonly code: Code,
    private readonly around: Surroundings,
  ) {
    this.check = around.check;
    this.data = around.data;
    this.random = new Random(around.seed).stream('models');
  }

  static async load(top: MethodNode, around: Surroundings): Promise<StudyBuilder> {
    const { methods, models } = nodesBelow(top);
    const has = (kind: string): boolean => [...models].some(({ options }) => options.type.kind === kind);
    const loaded = new Map<MethodNode, Engine<unknown>>();
    // The table pairs each engine with its keyword's options, which a lookup by name cannot show the compiler.
    for (const node of methods)
      loaded.set(node, (await engines[node.options.algorithm.kind]()) as Engine<unknown>);
    const surrogate = has('surrogate') ? await import('./build-surrogate.js') : undefined;
    const nested = has('nested') ? await import('./build-nested.js') : undefined;
    return new StudyBuilder(top, { engines: loaded, surrogate, nested }, around);
  }

  /** The interfaces that the graph runs. A nested model may rename its inner variables, which only building it shows. */
  survey(): InterfaceUse[] {
    if (!this.code.nested) {
      return [...nodesBelow(this.top).models].flatMap(({ interface: options, variables, responses }) =>
        options ? { options, variables, responses } : [],
      );
    }
    const uses = (this.uses = []);
    this.check.quietly(() => this.method(this.top));
    return uses;
  }

  model(node: ModelNode, variables = node.variables): Model {
    const { type } = node.options;
    const { surrogate, nested } = this.code;
    if (type.kind === 'surrogate' && surrogate) return surrogate.buildSurrogate(type, node, variables, this);
    if (type.kind === 'nested' && nested) return nested.buildNested(type, node, variables, this);
    const costs = type.kind === 'single' ? type.solution_level_cost : undefined;
    if (costs && costs.length > 1)
      this.check.error(
        type,
        undefined,
        "'solution_level_cost' takes one cost, since uqx has no solution levels",
      );
    return this.simulate(node.interface, variables, node.responses, costs?.[0]);
  }

  method(node: MethodNode, model = this.model(node.model)): BoundMethod {
    const { check, data } = this;
    const engine = this.code.engines.get(node);
    const modelById = (id: string): Model => {
      const target = node.links.models.get(id);
      return !target || target === node.model ? model : this.model(target);
    };
    let assimilates = false;
    const recordedRuns = (): Finished => {
      assimilates = node === this.top;
      return assimilates ? this.recorded(node.model, this.around.steering.assimilated) : NO_RUNS;
    };
    const plan = engine?.(node.options.algorithm, {
      model,
      check,
      data,
      modelById,
      inner: node !== this.top,
      recordedRuns,
      concurrency: () => this.concurrencyOf(node, model),
    });
    if (!plan) throw new Refusal();
    return {
      runs: plan.runs,
      fixedDesign: plan.fixedDesign,
      extensible: plan.extensible,
      takesAnySample: plan.takesAnySample,
      assimilates,
      run: async (key, offline, sample) => {
        check.throwIfErrors();
        const findings = await plan.run({ ...this.runOf(node, key), offline, sample });
        if (node === this.top) return findings;
        if (key === undefined) this.innerFiles.push(...(findings.files ?? []));
        else
          for (const { path } of findings.files ?? [])
            this.warn(`${path} is not written, because its method runs many times inside another`);
        return findings;
      },
    };
  }

  simulation(node: ModelNode, interfaceId: string, variables: Variables, responses: Responses): Model {
    return this.simulate(node.links.interfaces.get(interfaceId), variables, responses);
  }

  recorded(node: ModelNode, most = Infinity): Finished {
    return this.evaluatorOf(node)?.cache.useRestored(most) ?? NO_RUNS;
  }

  /** Undefined unless the model is a simulation. */
  evaluatorOf({ interface: options, variables, responses }: ModelNode): Evaluator | undefined {
    return options && this.around.simulators.find({ options, variables, responses });
  }

  warn(message: string): void {
    this.around.warn(message);
  }

  report(node: ModelNode, summarise: Parameters<Builder['report']>[1]): void {
    this.reports.set(node, summarise);
  }

  shared<T>(node: ModelNode, create: () => T): T {
    if (!this.sharedValues.has(node)) this.sharedValues.set(node, create());
    return this.sharedValues.get(node) as T;
  }

  /** What the models and inner methods have to show, once the study is over. */
  summaries(): { models: ModelSummary[]; files: DataFile[] } {
    const reports = [...this.reports.values()].map((summarise) => summarise());
    return {
      models: reports.flatMap(({ summary }) => summary ?? []),
      files: [...this.innerFiles, ...reports.flatMap(({ files }) => files ?? [])],
    };
  }

  private concurrencyOf({ id }: MethodNode, model: Model): number {
    const { steering, note } = this.around;
    const planned = (steering.concurrency[id] ??= model.concurrency);
    if (planned !== model.concurrency && !this.gists.has(id)) {
      this.gists.add(id);
      note?.(
        `the batches stay sized for a concurrency of ${planned}, as in the restart file. To change that, give 'batch_size'.`,
      );
    }
    return planned;
  }

  private runOf(node: MethodNode, key: string | undefined): Run {
    const { around } = this;
    if (node === this.top) return { ...around, random: new Random(around.seed) };
    const seed = writtenSeed(node);
    const own = seed !== undefined ? new Random(seed) : new Random(around.seed).stream(`method ${node.id}`);
    return {
      random: key === undefined || hasFixedSeed(node) ? own : own.stream(key),
      warn: (message) => this.warnOnce(`method '${node.id}': ${message}`),
      progress: () => {},
      breathe: around.breathe,
    };
  }

  /** An inner method runs many times, and says the same with other figures. */
  private warnOnce(message: string): void {
    const gist = message.replace(/(?<![\w'])-?\d[\d.,]*(e[-+]?\d+)?/g, '');
    if (!this.gists.has(gist)) this.warn(message);
    this.gists.add(gist);
  }

  private simulate(
    options: InterfaceOptions | undefined,
    variables: Variables,
    responses: Responses,
    cost?: number,
  ): Model {
    if (options) this.uses?.push({ options, variables, responses });
    const evaluator = options && this.around.simulators.find({ options, variables, responses });
    return new SimulationModel(
      variables,
      responses,
      {
        concurrency: evaluator?.runner.simulator.concurrency ?? 1,
        fixedActiveSet: options?.deactivate?.active_set_vector,
        // An interface that was refused has no evaluator, and its methods are still checked.
        evaluate: (points, need, onFinished) =>
          evaluator ? evaluator.evaluate(points, need, onFinished) : Promise.reject(new Refusal()),
      },
      cost,
    );
  }
}
