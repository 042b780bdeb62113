import beam from '../../examples/beam/beam.mjs';
import { solve } from './support.js';

const OBSERVED = [2.42, 2.43, 2.58, 2.55, 2.41, 2.51, 2.54, 2.5, 2.54, 2.43];
const DESIGNS = {
  'sparse regression (default)': '',
  'order 2, sparse grid': 'expansion_order 2',
  'order 2, tensor grid': 'quadrature_order 3',
  'order 2, least squares': 'collocation_ratio 2',
  'order 3, sparse grid': 'expansion_order 3',
};

async function row([name, keywords]) {
  const { responses, evaluations, details } = await solve(
    `method extended_chaos seed 1 parameter_variation 0.05 response_levels 2.45 distribution complementary ${keywords}
     variables beta_uncertain 4 alphas 4*4 betas 4*5 lower_bounds 350 400 80 0.216 upper_bounds 650 600 186.67 0.264
     interface direct analysis_drivers 'model'
     responses calibration_terms 1 calibration_data_file 'observed.dat' freeform num_experiments 10 no_gradients no_hessians`,
    { model: beam, files: { 'observed.dat': OBSERVED.join('\n') } },
  );
  const { prior, probability } = responses[0].levels[0];
  const interval = prior.probability_interval.map((end) => end.toFixed(4)).join(' to ');
  return [
    name,
    evaluations.total,
    details.expansions[0].prior.std_dev.toFixed(4),
    prior.probability,
    interval,
    probability,
  ];
}

export default async function benchmark() {
  const rows = [['Monte Carlo', '3 × 4,000,000', '0.1977', 0.0434, '0.0367 to 0.0515', '-']];
  for (const design of Object.entries(DESIGNS)) rows.push(await row(design));
  return [
    {
      title: 'Extended chaos: the beam',
      method: `P(deflection > 2.45 cm), before and after the paper's ten observations. The Monte Carlo figures are at the nominal parameters, and the ends of their interval at rho = ±2. The paper gives no number of runs.`,
      head: [
        'Design',
        'Runs',
        'Standard deviation',
        'Prior probability',
        '95 % interval',
        'Posterior probability',
      ],
      rows,
    },
  ];
}
