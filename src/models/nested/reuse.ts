// Two ways in which an inner study can be answered from the runs of another.
import { range } from '../../numerics/vector.js';
import { derivativeVariables, type Model, type Outputs, type Request } from '../model.js';

/** What the model of an inner study is wrapped in. */
export type Wrapper = (model: Model) => Model;

interface Batch {
  readonly points: Float64Array;
  readonly request: Request;
  readonly outputs: Promise<Outputs>;
}

function asksFor({ gradients = false, hessians = false, withRespectTo }: Request): string {
  return gradients || hessians ? [gradients, hessians, withRespectTo].join() : '';
}

/** For studies that all ask for the same batches, as an expansion over the outer variables too does. */
export function sharedBatches(): Wrapper {
  const batches: Batch[] = [];
  return (model) => {
    let calls = 0;
    function evaluate(points: Float64Array, request: Request = {}): Promise<Outputs> {
      const earlier = batches.at(calls++);
      const same =
        earlier?.points.length === points.length &&
        asksFor(earlier.request) === asksFor(request) &&
        earlier.points.every((x, i) => x === points[i]);
      if (same) return earlier.outputs;
      const outputs = model.evaluate(points, request);
      if (!earlier) batches.push({ points: points.slice(), request, outputs });
      return outputs;
    }
    return { ...model, evaluate };
  };
}

/** The first-order Taylor series of a batch with gradients by the variables at `positions`, at nearby points. */
async function extrapolate(batch: Batch, points: Float64Array, width: number): Promise<Outputs | undefined> {
  const positions = batch.request.withRespectTo ?? [];
  const held = range(width).map((i) => !positions.includes(i));
  if (points.length !== batch.points.length) return undefined;
  if (points.some((x, i) => held[i % width] && x !== batch.points[i])) return undefined;
  const { values, gradients, failed } = await batch.outputs;
  if (!gradients) return undefined;
  const perPoint = (values.length * width) / points.length;
  const moved = values.map((value, entry) => {
    const start = Math.floor(entry / perPoint) * width;
    return positions.reduce((total, i, k) => {
      const step = points[start + i] - batch.points[start + i];
      return step === 0 ? total : total + step * gradients[entry * positions.length + k];
    }, value);
  });
  return { values: moved, failed };
}

/**
 * With a fixed design and the same random numbers, a small step in an outer variable moves each inner point a
 * little. So one study that `record`s the simulator's gradients lets its neighbours `replay` it with no new runs.
 */
export function linearised(): { record: Wrapper; replay: Wrapper } {
  const batches: Batch[] = [];
  return {
    record: (model) => ({
      ...model,
      async evaluate(points, request = {}) {
        const plain = asksFor(request) === '';
        const own = plain
          ? { ...request, gradients: true, withRespectTo: derivativeVariables(model.variables, {}) }
          : request;
        const outputs = model.evaluate(points, own);
        batches.push({ points: points.slice(), request: own, outputs });
        const answer = await outputs;
        // A copy, since a method may sort the values in place.
        return { ...answer, values: answer.values.slice(), gradients: plain ? undefined : answer.gradients };
      },
    }),
    replay(model) {
      let calls = 0;
      return {
        ...model,
        async evaluate(points, request = {}) {
          const batch = batches.at(calls++);
          const usable = batch && asksFor(request) === '';
          const outputs = usable ? await extrapolate(batch, points, model.variables.list.length) : undefined;
          return outputs ?? model.evaluate(points, request);
        },
      };
    },
  };
}
