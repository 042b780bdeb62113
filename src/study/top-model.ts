import type { Model, Outputs } from '../models/model.js';
import type { Monitor } from './monitor.js';
import type { Tabulator } from './tabulate.js';

/** The model of the top method, whose evaluations are counted, tabulated, and open to a stand-in. */
export class TopModel {
  /** What answers in place of the model itself. */
  standIn?: Model['evaluate'];
  tabulator?: Tabulator;
  /** What the method is given. */
  readonly watched: Model;

  constructor(model: Model, monitor: Monitor) {
    const evaluate: Model['evaluate'] = (points, request) => {
      const tabulate = this.tabulator?.begin(points);
      const onFinished = (row: number, values: Float64Array): void => {
        monitor.done++;
        tabulate?.(row, values);
        request?.onFinished?.(row, values);
      };
      // Spreading requests of many shapes is slow, and a chain makes one each step.
      const outputs = (this.standIn ?? model.evaluate).call(
        model,
        points,
        Object.assign({}, request, { onFinished }),
      );
      return monitor.breathless
        ? outputs.then((ready): Promise<Outputs> => monitor.breathe().then(() => ready))
        : outputs;
    };
    this.watched = { ...model, evaluate };
  }
}
