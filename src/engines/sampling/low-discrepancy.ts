// Randomised nets and lattices. The replicates take the rows in turn, so a refinement extends them all.
import type {
  DigitalNetOptions,
  LatticeOptions,
  LowDiscrepancyOptions,
} from '../../../grammar/methods/sampling-low-discrepancy.js';
import type { Variables } from '../../models/variables/variable.js';
import { applyCopula } from '../../numerics/designs/design.js';
import { constructGenerators, latticeColumn } from '../../numerics/designs/lattice.js';
import { interlace, NET_BITS, netColumn, SOBOL_DIMENSIONS } from '../../numerics/designs/digital-net.js';
import type { Random } from '../../numerics/random.js';
import { range } from '../../numerics/vector.js';
import { scoreFactor } from '../draw-sample.js';
import type { Setup } from '../engine.js';
import type { Designer } from './design.js';

/** The first `count` values of one coordinate, in one randomisation. */
type Coordinate = (j: number, count: number, random: Random) => Float64Array;

interface Sequence {
  readonly randomised: boolean;
  load(): Promise<Coordinate>;
}

type Given = DigitalNetOptions['generating_matrices'] | LatticeOptions['generating_vector'];

const REPLICATES = 8;
const LEAST_REPLICATED = 64;
/** Half the smallest cell of a net, so that an unshifted lattice has no point at 0 either. */
const NO_SHIFT = 2 ** -(NET_BITS + 1);

/** The integers that the deck lists or names a file of, if it does: at least `needed` of them. */
function givenIntegers(
  given: Given,
  needed: number,
  owner: object,
  { check, data }: Setup,
): readonly number[] | undefined {
  if (!given || given.kind === 'predefined') return undefined;
  const numbers =
    given.kind === 'inline' ? given.value : data.lines(owner, given.value).flatMap(({ values }) => values);
  if (!numbers.every((x) => Number.isSafeInteger(x) && x >= 0)) {
    throw check.error(
      owner,
      undefined,
      'generators must be whole numbers from 0 to 2^53',
      'Give fewer bits.',
    );
  }
  if (numbers.length >= needed) return numbers;
  throw check.error(
    owner,
    undefined,
    `${numbers.length} generators are given, and these variables need ${needed}`,
  );
}

function givenMatrices(net: DigitalNetOptions, dimension: number, setup: Setup): Uint32Array[] | undefined {
  const { m_max: width = 0, t_max: bits = 0 } = net;
  const numbers = givenIntegers(net.generating_matrices, dimension * width, net, setup);
  if (!numbers) return undefined;
  if (!width || !bits) {
    throw setup.check.error(net, 'generating_matrices', "generating matrices need both 'm_max' and 't_max'");
  }
  const place = (digit: number): number =>
    net.integer_format === 'least_significant_bit_first' ? digit : bits - 1 - digit;
  const fraction = (integer: number): number =>
    range(NET_BITS).reduce(
      (high, digit) => 2 * high + (digit < bits ? Math.floor(integer / 2 ** place(digit)) % 2 : 0),
      0,
    );
  return range(dimension).map((j) => Uint32Array.from(numbers.slice(j * width, (j + 1) * width), fraction));
}

function digitalNet(
  owner: object,
  net: DigitalNetOptions | undefined,
  dimension: number,
  setup: Setup,
): Sequence {
  const given = net && givenMatrices(net, dimension, setup);
  const interlaced =
    net?.generating_matrices?.kind === 'predefined' && net.generating_matrices.name === 'sobol_order_2';
  const needed = interlaced ? 2 * dimension : dimension;
  if (!given && needed > SOBOL_DIMENSIONS) {
    const cause = `this design needs ${needed} dimensions of Sobol's sequence, and there are ${SOBOL_DIMENSIONS}`;
    throw setup.check.error(owner, undefined, cause, "Use 'rank_1_lattice' or 'sample_type lhs'.");
  }
  const options = {
    scramble: !net?.no_scrambling,
    shift: !net?.no_digital_shift,
    grayCode: net?.ordering !== 'natural',
  };
  return {
    // Without the shift the points are not uniform, and their scatter says nothing of the bias.
    randomised: options.shift,
    async load() {
      const { sobolMatrix } = await import('../../numerics/designs/sobol.js');
      const matrices =
        given ??
        range(dimension).map((j) =>
          interlaced ? interlace(sobolMatrix(2 * j), sobolMatrix(2 * j + 1)) : sobolMatrix(j),
        );
      return (j, count, random) => netColumn(matrices[j], count, random, options);
    },
  };
}

function lattice(options: LatticeOptions, dimension: number, setup: Setup): Sequence {
  const given = givenIntegers(options.generating_vector, dimension, options, setup);
  const natural = options.ordering === 'natural';
  return {
    randomised: !options.no_random_shift,
    async load() {
      const generators = given ?? constructGenerators(dimension);
      return (j, count, random) =>
        latticeColumn(generators[j], count, options.no_random_shift ? NO_SHIFT : random.uniform(), natural);
    },
  };
}

function checkSizes(
  { sequence }: LowDiscrepancyOptions,
  { check }: Setup,
  sizes: readonly number[],
  replicates: number,
): void {
  if (!sequence) return;
  const each = sizes[sizes.length - 1] / replicates;
  if (each > 2 ** (sequence.m_max ?? NET_BITS)) {
    check.error(
      sequence,
      'm_max',
      `'m_max' allows ${2 ** (sequence.m_max ?? NET_BITS)} points, and ${Math.ceil(each)} are needed`,
    );
  }
  if (
    sequence.kind === 'rank_1_lattice' &&
    sequence.ordering === 'natural' &&
    (sizes.length > 1 || !Number.isInteger(Math.log2(each)))
  ) {
    const cause =
      'a lattice in natural order needs a power of 2 of points in each replicate, and cannot be refined';
    check.error(sequence, 'ordering', cause, "Use 'ordering radical_inverse'.");
  }
}

export function planLowDiscrepancy(
  options: LowDiscrepancyOptions,
  setup: Setup,
  variables: Variables,
  sizes: readonly number[],
): Designer {
  const dimension = variables.list.length;
  const count = sizes[sizes.length - 1];
  const sequence =
    options.sequence?.kind === 'rank_1_lattice'
      ? lattice(options.sequence, dimension, setup)
      : digitalNet(options, options.sequence, dimension, setup);
  const replicates =
    options.replicates ?? (sequence.randomised && sizes[0] >= LEAST_REPLICATED ? REPLICATES : 1);
  if (replicates > (sequence.randomised ? sizes[0] : 1)) {
    const cause = sequence.randomised
      ? `${sizes[0]} samples cannot fill ${replicates} replicates`
      : 'replicates need the random shift';
    setup.check.error(options, 'replicates', cause, "Leave out 'replicates'.");
  }
  checkSizes(options, setup, sizes, replicates);
  const factor = scoreFactor(variables);
  return {
    replicates,
    async draw(random) {
      const coordinate = await sequence.load();
      const columns = range(dimension).map((j) => {
        const column = new Float64Array(count);
        for (let r = 0; r < replicates; r++) {
          const values = coordinate(j, Math.ceil((count - r) / replicates), random.stream(`${r}/${j}`));
          for (let i = 0; i < values.length; i++) column[i * replicates + r] = values[i];
        }
        return column;
      });
      return factor ? applyCopula({ columns }, factor) : { columns };
    },
  };
}
