import { inFolder, measure, UQX } from './support.js';

const COUNT = 20;
const TYPES = {
  Uniform: ['uniform_uncertain', { lower_bounds: 0, upper_bounds: 1 }],
  Normal: ['normal_uncertain', { means: 0, std_deviations: 1 }],
  'Truncated normal': ['normal_uncertain', { means: 0, std_deviations: 1, lower_bounds: -1 }],
  Beta: ['beta_uncertain', { alphas: 0.5, betas: 3, lower_bounds: 0, upper_bounds: 1 }],
  'Poisson, mean 10,000': ['poisson_uncertain', { lambdas: 10000 }],
};
const SAMPLES = 2e5;

function deck([type, parameters]) {
  const lists = Object.entries(parameters).map(([keyword, value]) => `${keyword} ${COUNT}*${value}`);
  return `
    method sampling samples ${SAMPLES} sample_type random seed 1
    variables ${type} ${COUNT} ${lists.join(' ')}
    interface direct analysis_drivers 'text_book' deactivate evaluation_cache restart_file
    responses response_functions 1`;
}

export default async function variablesSpeed() {
  const rows = [];
  for (const [name, type] of Object.entries(TYPES)) {
    const { processorSeconds, megabytes } = await inFolder({ 'study.in': deck(type) }, (folder) =>
      measure([...UQX, '-i', 'study.in', '--quiet'], folder),
    );
    rows.push([name, processorSeconds.toFixed(1), Math.round(megabytes)]);
  }
  return [
    {
      title: 'Distributions',
      method: `A whole study of ${SAMPLES.toLocaleString('en-GB')} random samples of ${COUNT} variables of one type, with all statistics. The excess over the uniform row is the cost of the quantile function.`,
      head: ['Type', 'Processor seconds', 'Peak MB'],
      rows,
    },
  ];
}
