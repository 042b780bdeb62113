import { Pacer } from '../pacer.js';
import {
  blankAnswer,
  GRADIENT,
  HESSIAN,
  type AnswerArrays,
  type Batch,
  type Request,
  type Signature,
  type Simulator,
} from '../simulator.js';
import type { Input } from './formulas.js';
import type { Graph } from './graph.js';
import { compile, type Program } from './program.js';

export function variableInputs({ variables }: Signature): Map<string, Input> {
  return new Map(variables.map(({ descriptor, labels }, position) => [descriptor, { position, labels }]));
}

/** A program, and the place in the answer of each of its columns. */
interface Plan {
  readonly program: Program;
  readonly answer: AnswerArrays;
  readonly places: readonly { readonly array: Float64Array; readonly index: number }[];
}

function plan(graph: Graph, outputs: readonly number[], signature: Signature, batch: Batch): Plan {
  const { activeSet, derivativeVariables } = batch;
  const answer = blankAnswer(signature, batch);
  const roots: number[] = [];
  const places: Plan['places'][number][] = [];
  const place = (array: Float64Array | undefined, start: number, nodes: readonly number[]): void => {
    nodes.forEach((node, k) => {
      if (!array || node === graph.zero) return;
      roots.push(node);
      places.push({ array, index: start + k });
    });
  };
  const d = derivativeVariables.length;
  place(answer.values, 0, outputs.slice(0, activeSet.length));
  place(answer.metadata, 0, outputs.slice(activeSet.length));
  activeSet.forEach((bits, i) => {
    if (!(bits & (GRADIENT | HESSIAN))) return;
    const gradient = graph.gradient(outputs[i], derivativeVariables);
    place(answer.gradients, i * d, gradient);
    if (!(bits & HESSIAN)) return;
    gradient.forEach((node, j) =>
      place(answer.hessians, (i * d + j) * d, graph.gradient(node, derivativeVariables)),
    );
  });
  return { program: compile(graph, roots), answer, places };
}

/** Computes `outputs`, the nodes of the responses and then of the metadata, with exact derivatives. */
export function formulaSimulator(
  identity: string,
  graph: Graph,
  outputs: readonly number[],
  signature: Signature,
): Simulator {
  const plans = new Map<string, Plan>();
  const pacer = new Pacer();
  let last: (Plan & Request) | undefined;
  let closed = false;

  function planFor(batch: Batch): Plan {
    const { activeSet, derivativeVariables } = batch;
    if (last?.activeSet === activeSet && last.derivativeVariables === derivativeVariables) return last;
    const key = `${activeSet.join('')} ${derivativeVariables.join()}`;
    const found = plans.get(key) ?? plan(graph, outputs, signature, batch);
    plans.set(key, found);
    last = { ...found, activeSet, derivativeVariables };
    return found;
  }

  return {
    identity,
    concurrency: 1,
    async run(batch, receiver) {
      const { program, answer, places } = planFor(batch);
      const { blockSize, columns } = program;
      for (let first = 0; first < batch.ids.length && !closed; first += blockSize) {
        const count = Math.min(blockSize, batch.ids.length - first);
        program.run(batch.points, signature.variables.length, first, count);
        for (let i = 0; i < count; i++) {
          if (receiver.stopped) return;
          for (let k = 0; k < places.length; k++) places[k].array[places[k].index] = columns[k][i];
          receiver.finished(first + i, answer);
        }
        if (pacer.due) await pacer.rest();
      }
    },
    async close() {
      closed = true;
    },
  };
}
