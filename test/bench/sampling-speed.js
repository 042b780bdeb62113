import { inFolder, measure, PYTHON, UQX } from './support.js';

function deck(samples, variables, evaluation = 'deactivate evaluation_cache restart_file') {
  return `method sampling sample_type lhs samples ${samples} seed 1
    response_levels 3*0.2 probability_levels 3*0.9
  variables uniform_uncertain ${variables} lower_bounds ${variables}*0 upper_bounds ${variables}*1
  interface direct analysis_drivers 'text_book' ${evaluation}
  responses response_functions 3 no_gradients no_hessians`;
}

const OPENTURNS = `
import sys, openturns as ot
model = ot.SymbolicFunction(['a', 'b'], ['(a-1)^4 + (b-1)^4', 'a^2 - b/2', 'b^2 - a/2'])
x = ot.LHSExperiment(ot.ComposedDistribution([ot.Uniform(0, 1)] * 2), int(sys.argv[1])).generate()
y = model(x)
print(y.computeMean(), y.computeStandardDeviation(), y.computeSkewness(), y.computeKurtosis())
print(y.computeQuantilePerComponent(0.9), [y[:, k].computeEmpiricalCDF([0.2]) for k in range(3)])
x.stack(y)
print(x.computePearsonCorrelation(), x.computeSpearmanCorrelation())`;

function row(program, samples, variables, files, command) {
  return inFolder(files, (folder) => {
    const repeats = samples * variables <= 2e6 ? 3 : 1;
    const { seconds, processorSeconds, megabytes } = measure(command, folder, repeats);
    return [program, samples, variables, seconds, processorSeconds, Math.round(megabytes)];
  });
}

function uqx(label, samples, variables, evaluation) {
  const files = { 'study.in': deck(samples, variables, evaluation) };
  return row(label, samples, variables, files, [...UQX, '-i', 'study.in']);
}

function openTurns(samples) {
  return row('OpenTURNS', samples, 2, { 'study.py': OPENTURNS }, [PYTHON, 'study.py', String(samples)]);
}

export default async function benchmark() {
  return [
    {
      title: 'Sampling: time and memory',
      method:
        'A Latin hypercube of `text_book` with three responses: moments, two level mappings, and simple and rank correlations. ' +
        'uqx also pairs the design, and gives intervals, densities and partial correlations. Each row is a whole process, ' +
        'start-up included; cache and restart file are off unless named.',
      head: ['Program', 'Samples', 'Variables', 'Wall s', 'Processor s', 'Peak MB'],
      rows: [
        await uqx('uqx', 1e6, 2),
        await openTurns(1e6),
        await uqx('uqx, cache and restart on', 1e6, 2, ''),
        await uqx('uqx', 1e7, 2),
        await openTurns(1e7),
        await uqx('uqx', 1e6, 20),
        await uqx('uqx', 1e4, 1000),
      ],
    },
  ];
}
