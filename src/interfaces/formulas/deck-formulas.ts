import type { InterfaceOptions } from '../../../grammar/blocks/interface.js';
import { blaming, forbid, noteIdle, PACING } from '../settings.js';
import type { Host, Signature, Simulator } from '../simulator.js';
import { formulaSimulator, variableInputs } from './formula-simulator.js';
import { readFormulas } from './formulas.js';
import { Graph } from './graph.js';

/** An interface that is nothing but `formulas`. */
export function deckFormulas(options: InterfaceOptions, signature: Signature, host: Host): Simulator {
  const { formulas = [] } = options;
  forbid(
    options,
    host,
    ['input_filter', 'output_filter', 'analysis_components', 'slurm'],
    "without 'analysis_drivers'",
  );
  noteIdle(options, host, PACING, 'formulas');
  const graph = new Graph();
  const outputs = blaming(host, options, 'formulas', () =>
    readFormulas(graph, formulas, variableInputs(signature), [...signature.responses, ...signature.metadata]),
  );
  return formulaSimulator(JSON.stringify(['formulas', ...formulas]), graph, outputs, signature);
}
