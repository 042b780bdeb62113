import { inFolder, measure, UQX } from './support.js';

const deck = (pairs) => `
  method smc_regression seed 1 approximate_model_pointers 'coarse' truth_model_pointer 'fine'
    truth_samples ${pairs} batch_size ${pairs / 15} approximate_samples 20000 particles 1000
    response_levels 2.8 distribution complementary
  model id_model 'fine' single interface_pointer 'fine'
  model id_model 'coarse' single interface_pointer 'coarse'
  variables normal_uncertain 2 means 0 0 std_deviations 1 1 descriptors 'x' 'e'
  interface id_interface 'fine' formulas 'x - 0.05 * x^2 + 0.2 * e'
  interface id_interface 'coarse' formulas 'x'
  responses response_functions 1 no_gradients no_hessians`;

export default async function benchmark() {
  const rows = [];
  for (const pairs of [150, 600]) {
    const run = (folder) => measure([...UQX, '-i', 'study.in', '--quiet'], folder);
    const { processorSeconds, megabytes } = await inFolder({ 'study.in': deck(pairs) }, run);
    rows.push([pairs, processorSeconds, Math.round(megabytes)]);
  }
  return [
    {
      title: 'SMC regression: time and memory',
      method:
        'A whole study with 1000 particles and 20,000 approximate runs, on models that take no time. The pairs come in 15 batches, each followed by a prediction.',
      head: ['Pairs', 'Processor seconds', 'MB'],
      rows,
    },
  ];
}
