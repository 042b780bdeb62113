import type { Checker } from '../../grammar/checker.js';
import type { DataSource } from '../models/data-source.js';
import type { Model, Responses } from '../models/model.js';
import type { Variables } from '../models/variables/variable.js';
import type { Random } from '../numerics/random.js';
import type { Findings } from '../results/findings.js';
import type { ModelSummary } from '../results/models.js';
import type { DataFile } from '../results/table.js';
import type { MethodNode, ModelNode } from './graph.js';

/** A method bound to its model. */
export interface BoundMethod {
  readonly runs?: number;
  readonly fixedDesign?: boolean;
  readonly extensible?: boolean;
  readonly takesAnySample?: boolean;
  /** Whether it fits a surrogate to the recorded runs that it is offered. */
  readonly assimilates: boolean;
  /** `key` names the random streams of one of several runs. It has no effect under `fixed_seed`. */
  run(key?: string, offline?: boolean, sample?: Float64Array): Promise<Findings>;
}

/**
 * Turns the nodes of a study graph into models and methods. Building evaluates nothing, and may be
 * repeated with other variables: all the simulation models of an interface share its cache and slots.
 */
export interface Builder {
  readonly check: Checker;
  readonly data: DataSource;
  /** The stream from which models derive their own, by name. */
  readonly random: Random;
  /** A model, over its node's own variables unless others are given. Any new descriptors must be given from the first build on. */
  model(node: ModelNode, variables?: Variables): Model;
  /** A method, on its node's own model unless another is given. */
  method(node: MethodNode, model?: Model): BoundMethod;
  /** The simulation model of an interface that a node points to. */
  simulation(node: ModelNode, interfaceId: string, variables: Variables, responses: Responses): Model;
  /** The finished runs of a simulation model that the restart file holds, row by row. */
  recorded(node: ModelNode): { points: Float64Array; values: Float64Array };
  warn(message: string): void;
  /**
   * Registers what a model has to report when the study ends. The last registration for a node counts,
   * so state that spans rebuilds belongs in `shared`.
   */
  report(node: ModelNode, summarise: () => { summary?: ModelSummary; files?: DataFile[] }): void;
  /** The one value that `create` gives for this node, however often it is built. */
  shared<T>(node: ModelNode, create: () => T): T;
}
