import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inFolder, measure, PYTHON, ROOT, UQX } from './support.js';

const PLANE = 'export default (u) => 4 - u.reduce((a, b) => a + b) / Math.sqrt(u.length);';

const subsetDeck = (dimension, samples) => `
  method subset_simulation samples_per_level ${samples} response_levels 0 seed 1
  variables normal_uncertain ${dimension} means ${dimension}*0 std_deviations ${dimension}*1
  interface direct analysis_drivers 'model.mjs' deactivate restart_file
  responses response_functions 1`;

const openTurns = (dimension, samples) => `
import openturns as ot
plane = ot.LinearFunction([0.0] * ${dimension}, [4.0], ot.Matrix([[-${dimension} ** -0.5] * ${dimension}]))
inputs = ot.RandomVector(ot.Normal(${dimension}))
method = ot.SubsetSampling(ot.ThresholdEvent(ot.CompositeRandomVector(plane, inputs), ot.Less(), 0.0))
method.setBlockSize(100)
method.setMaximumOuterSampling(${samples / 100})
method.run()`;

async function subsets() {
  const rows = [];
  for (const [dimension, samples] of [
    [100, 1000],
    [100, 10000],
    [1000, 1000],
  ]) {
    const files = {
      'study.in': subsetDeck(dimension, samples),
      'model.mjs': PLANE,
      'study.py': openTurns(dimension, samples),
    };
    await inFolder(files, (folder) => {
      const figures = [
        [...UQX, '-i', 'study.in', '--quiet'],
        [PYTHON, 'study.py'],
      ].flatMap((command) => {
        const { processorSeconds, megabytes } = measure(command, folder, 3);
        return [processorSeconds.toFixed(1), Math.round(megabytes)];
      });
      rows.push([dimension, samples, ...figures]);
    });
  }
  return {
    title: 'Overhead of subset simulation',
    method:
      'Processor seconds and peak memory of the whole command, the median of 3, for a linear model with a probability of 3e-5, which takes five levels. The model is a module without a restart file in uqx, and a built-in function in OpenTURNS.',
    head: ['Variables', 'Samples a level', 'uqx, s', 'uqx, MB', 'OpenTURNS, s', 'OpenTURNS, MB'],
    rows,
  };
}

async function designs() {
  const example = (path) => readFileSync(join(ROOT, 'examples', path), 'utf8');
  const files = {
    'two-peaks.in': example('oscillator/two-peaks.in'),
    'two-peaks.mjs': example('oscillator/two-peaks.mjs'),
    'oscillator.mjs': example('oscillator/oscillator.mjs'),
    'design.in': example('cohesive-design/design.in'),
    'interface.mjs': example('cohesive-design/interface.mjs'),
  };
  const rows = await inFolder(files, (folder) =>
    [
      ['two peaks', 1, 'two-peaks.in'],
      ['cohesive interface', 4, 'design.in'],
    ].map(([name, variables, deck]) => [
      name,
      variables,
      measure([...UQX, '-i', deck, '--quiet'], folder).processorSeconds.toFixed(1),
    ]),
  );
  return {
    title: 'Time of a design study',
    method:
      'Processor seconds of the shipped examples with the kernel classifier and 1000 samples a level, simulations included.',
    head: ['Example', 'Design variables', 'Seconds'],
    rows,
  };
}

export default async () => [await subsets(), await designs()];
