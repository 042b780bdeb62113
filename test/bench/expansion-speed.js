import { inFolder, measure, PYTHON, UQX } from './support.js';

const VARIABLES = 20;
const ORDER = 3;
/** OpenTURNS is stopped after this many processor seconds. */
const PATIENCE = 180;

const MODEL = 'export default (x) => Math.exp(x.reduce((sum, value, i) => sum + value / (1 + i), 0));';

const deck = (solver, points) => `
method polynomial_chaos expansion_order ${ORDER} collocation_points ${points} ${solver} cross_validation seed 1
variables uniform_uncertain ${VARIABLES} lower_bounds ${VARIABLES}*0 upper_bounds ${VARIABLES}*1
interface direct analysis_drivers 'model.mjs'
responses response_functions 1 no_gradients no_hessians`;

const openTurns = (points) => `
import os, resource
os.environ['OPENBLAS_NUM_THREADS'] = '1'
if os.fork():
    status = os.wait()[1]
    raise SystemExit(os.WEXITSTATUS(status))
resource.setrlimit(resource.RLIMIT_CPU, (${PATIENCE}, ${PATIENCE}))
import numpy as np, openturns as ot
ot.Log.Show(ot.Log.NONE)
inputs = ot.ComposedDistribution([ot.Uniform(0, 1)] * ${VARIABLES})
x = ot.LHSExperiment(inputs, ${points}).generate()
y = ot.Sample(np.exp(np.array(x) @ (1 / np.arange(1, ${VARIABLES} + 1)))[:, None])
basis = ot.OrthogonalProductPolynomialFactory([ot.LegendreFactory()] * ${VARIABLES})
terms = basis.getEnumerateFunction().getStrataCumulatedCardinal(${ORDER})
lars = ot.LeastSquaresMetaModelSelectionFactory(ot.LARS(), ot.CorrectedLeaveOneOut())
chaos = ot.FunctionalChaosAlgorithm(x, y, inputs, ot.FixedStrategy(basis, terms), ot.LeastSquaresStrategy(lars))
chaos.run()
result = chaos.getResult()
print(len(result.getIndices()), ot.FunctionalChaosRandomVector(result).getCovariance()[0, 0] ** 0.5)`;

/** The k-th moment is a product of one integral for each variable. */
function moment(k) {
  return Array.from({ length: VARIABLES }, (_, i) => k / (1 + i)).reduce(
    (all, a) => (all * Math.expm1(a)) / a,
    1,
  );
}

const DEVIATION = Math.sqrt(moment(2) - moment(1) ** 2);

function row(name, points, { seconds, processorSeconds, megabytes }, terms, deviation) {
  const error = terms ? Math.abs(deviation / DEVIATION - 1).toExponential(1) : '';
  return [
    name,
    points,
    seconds.toFixed(1),
    processorSeconds.toFixed(1),
    Math.round(megabytes),
    terms || 'unfinished',
    error,
  ];
}

const repeats = (points) => (points <= 100 ? 3 : 1);

function ours(solver, points) {
  return inFolder({ 'study.in': deck(solver, points), 'model.mjs': MODEL }, (folder) => {
    const run = measure([...UQX, '-i', 'study.in', '--json', '-', '--quiet'], folder, repeats(points));
    const { details, responses } = JSON.parse(run.stdout);
    return row(`uqx, \`${solver}\``, points, run, details.terms, responses[0].std_dev);
  });
}

function theirs(points) {
  return inFolder({ 'chaos.py': openTurns(points) }, (folder) => {
    const run = measure([PYTHON, 'chaos.py'], folder, repeats(points));
    return row('OpenTURNS, LARS', points, run, ...run.stdout.trim().split(' ').map(Number));
  });
}

export default async function () {
  return [
    {
      title: 'Sparse regression: time',
      method: `The exponential of a weighted sum of ${VARIABLES} uniform variables, at order ${ORDER} (1771 candidate terms), with the terms chosen by their corrected leave-one-out error. Times are for the whole process, and the median of 3 at 100 points; OpenTURNS is stopped after ${PATIENCE} processor seconds.`,
      head: [
        'program',
        'points',
        'seconds',
        'processor seconds',
        'megabytes',
        'terms kept',
        'relative error of the standard deviation',
      ],
      rows: [await ours('lars', 100), await theirs(100), await ours('lars', 1000), await theirs(1000)],
    },
  ];
}
