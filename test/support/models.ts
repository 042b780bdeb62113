import { readDeck } from '../../src/deck/deck.js';
import type { Batch, Receiver } from '../../src/interfaces/simulator.js';
import { readResponses } from '../../src/models/read-responses.js';
import { Evaluator } from '../../src/models/simulation/evaluator.js';
import { SimulationModel } from '../../src/models/simulation/simulation-model.js';
import { readVariables } from '../../src/models/variables/read-variables.js';

/**
 * A simulation model over a fake simulator that logs its runs. `answer` gives an answer, or undefined for a
 * failure; each run takes one turn of the event loop.
 */
export function fakeModel(
  blocks: { variables: string; responses: string; interface?: string },
  answer: (x: number[], batch: Batch) => any,
) {
  const deck = readDeck({
    name: 'fake.in',
    text: `variables ${blocks.variables} responses ${blocks.responses} interface analysis_drivers 'fake' direct ${blocks.interface ?? ''}`,
  });
  deck.complaints.throwIfErrors();
  const variables = readVariables(deck.blocks.variables[0], deck.complaints);
  const responses = readResponses(deck.blocks.responses[0], deck.complaints);
  const [options] = deck.blocks.interface;
  const width = variables.list.length;
  const runs: number[][] = [];
  const batches: Batch[] = [];
  const run = async (batch: Batch, receiver: Receiver) => {
    batches.push(batch);
    for (let row = 0; row < batch.ids.length && !receiver.stopped; row++) {
      const x = [...batch.points.subarray(row * width, (row + 1) * width)];
      runs.push(x);
      await new Promise(setImmediate);
      const result = answer(x, batch);
      if (result) receiver.finished(row, result);
      else receiver.failed(row, { cause: 'it diverged' });
    }
  };
  const signature = { variables: variables.list, responses: responses.descriptors, fields: [], metadata: [] };
  const evaluator = new Evaluator(
    options,
    signature,
    { identity: 'fake', concurrency: 1, run, close: async () => {} },
    {},
    { last: 0 },
    () => {},
  );
  const backend = {
    concurrency: 1,
    fixedActiveSet: options.deactivate?.active_set_vector,
    evaluate: evaluator.evaluate.bind(evaluator),
  };
  return { model: new SimulationModel(variables, responses, backend), evaluator, runs, batches };
}
