import { choice, flag, group, integer, integers, oneOf, string, type Options } from '../keyword.js';

const mostPoints = integer('The given numbers serve for up to 2^m_max points.', { min: 1, max: 64 });

const digitalNet = group("A digital net in base 2: Sobol's sequence, unless other matrices are given.", {
  no_digital_shift: flag('Leave out the random digital shift.'),
  no_scrambling: flag('Leave out the linear scrambling.'),
  integer_format: choice('Which bit of a given integer is the first digit of the point.', {
    most_significant_bit_first: flag('The highest of its t_max bits.'),
    least_significant_bit_first: flag('The lowest bit.'),
  }).default('least_significant_bit_first'),
  m_max: mostPoints,
  t_max: integer('The number of bits in each given integer.', { min: 1, max: 64 }),
  t_scramble: integer('The number of digits to scramble.', { min: 0 }).ignored(
    'uqx scrambles all 32 digits.',
  ),
  generating_matrices: choice('The matrices that define the net.', {
    inline: integers('For each variable, m_max integers: the columns of its matrix.', { min: 0 }),
    file: string('A file of the same integers.'),
    predefined: group('Matrices that come with uqx.', {
      name: oneOf({
        joe_kuo: flag("Sobol's sequence with Joe and Kuo's direction numbers (the default)."),
        sobol_order_2: flag('The same with the digits of two coordinates interlaced, for smooth responses.'),
      }).required(),
    }),
  }),
  ordering: choice('The order of the points.', {
    natural: flag('By their index.'),
    gray_code: flag('By the Gray code of their index.'),
  }).default('gray_code'),
}).alias('sobol_sequence');

const lattice = group('A rank-1 lattice.', {
  no_random_shift: flag('Leave out the random shift.'),
  m_max: mostPoints,
  generating_vector: choice('The vector that defines the lattice. Left out, uqx constructs one.', {
    inline: integers('An integer for each variable.', { min: 1 }),
    file: string('A file of the same integers.'),
    predefined: group("Dakota's tables.", {
      name: oneOf({ kuo: flag("Kuo's vector."), cools_kuo_nuyens: flag("Cools, Kuo and Nuyens's vector.") }),
    }).ignored(
      "uqx constructs its own vector, so the points differ from Dakota's; a published one can be given as a 'file'.",
    ),
  }),
  ordering: choice('The order of the points.', {
    natural: flag('Along the lattice, whose size is then the number of points.'),
    radical_inverse: flag('So that the first 2^m points are a lattice, for every m.'),
  }).default('radical_inverse'),
});

export const lowDiscrepancy = group('Randomised quasi-Monte Carlo points.', {
  sequence: oneOf({ digital_net: digitalNet, rank_1_lattice: lattice }),
  replicates: integer(
    'Independent randomisations that share the samples, and whose scatter gives the error. Default: 8, or 1 below 64 samples.',
    { min: 1, max: 1024 },
  ),
}).alias('qmc');

export type LowDiscrepancyOptions = Options<typeof lowDiscrepancy>;
export type DigitalNetOptions = Options<typeof digitalNet>;
export type LatticeOptions = Options<typeof lattice>;
