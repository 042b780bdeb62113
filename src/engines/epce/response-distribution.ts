// The distribution of the response at given coefficients. The paper smooths a sample with a kernel, which
// fattens the tails and is noisy in them. Here xi is sampled only across the direction that matters most,
// and along that direction the distribution is exact.
import { Matrix, inverse } from 'ml-matrix';
import { symmetricEigen } from '../../numerics/matrix.js';
import { HERMITE } from '../../numerics/polynomials/orthogonal.js';
import { Products } from '../../numerics/polynomials/products.js';
import { gaussRule } from '../../numerics/quadrature/gauss.js';
import type { Random } from '../../numerics/random.js';
import { normalDensity } from '../../numerics/standard-normal.js';
import { dot, eachRow, extent, range, stack, sum, variance } from '../../numerics/vector.js';
import type { Interval, Tail } from '../../results/findings.js';
import type { PossibleDistribution } from '../ensemble.js';
import { Bundle } from './bundle.js';
import { deviationAt, normalPoints, type RandomChaos } from './random-chaos.js';

/** As a share of the response's standard deviation. */
const LEAST_SLOPE = 0.05;

/** The direction in which the response, with its mean coefficients, has the largest mean square slope. */
function mainDirection({ terms, moments }: RandomChaos, points: readonly Float64Array[]): Float64Array {
  const size = terms[0].length;
  const products = new Products(
    range(size).map(() => HERMITE),
    terms,
  );
  const weights = new Float64Array(products.values.length);
  moments.means.forEach((coefficient, t) => (weights[products.nodeOf[t]] = coefficient));
  const squares = new Float64Array(size * size);
  for (const point of points) {
    products.moveTo(point, 0, true);
    const gradient = products.gradient(weights);
    for (let k = 0; k < squares.length; k++)
      squares[k] += gradient[Math.floor(k / size)] * gradient[k % size];
  }
  return symmetricEigen(squares, size).vectors[0];
}

export class ResponseDistribution implements PossibleDistribution {
  constructor(
    private readonly lines: Bundle,
    /** A standard normal number for each line, independent of it. */
    private readonly spare: readonly number[],
    private readonly deviation: number,
  ) {}

  get support(): Interval {
    const [low, high] = extent(this.lines.values);
    return [low - this.deviation, high + this.deviation];
  }

  probability(response: number, tail: Tail): number {
    let total = 0;
    for (let i = 0; i < this.lines.count; i++) total += this.lines.probability(i, response, tail);
    return Math.min(1, total / this.lines.count);
  }

  /** The standard error of `probability`, had the lines been drawn independently; as they are, it is less. */
  samplingError(response: number, tail: Tail): number {
    const { lines } = this;
    return Math.sqrt(
      variance(range(lines.count).map((i) => lines.probability(i, response, tail))) / lines.count,
    );
  }

  /** The density of a measurement with normal error. The narrower of the error and the line is the one sampled. */
  density(measured: number, error: number): number {
    const { lines, spare, deviation } = this;
    let total = 0;
    for (let i = 0; i < lines.count; i++) {
      total +=
        error < deviation
          ? lines.density(i, measured - error * spare[i], LEAST_SLOPE * deviation)
          : normalDensity((measured - lines.at(i, spare[i])) / error) / error;
    }
    return total / lines.count;
  }
}

/** Parallel lines through the space of xi, along each of which every term is a polynomial. */
export class Lines {
  private readonly spare: number[];
  /** For each line and power of t: what each random term contributes, and then all the fixed ones. */
  private readonly parts: Float64Array;
  private readonly width: number;

  constructor(
    private readonly chaos: RandomChaos,
    count: number,
    random: Random,
  ) {
    const { terms, randomCount, moments } = chaos;
    const size = terms[0].length;
    const drawn = normalPoints(count, size + 1, random);
    const points = eachRow(drawn, size + 1).map((row) => row.subarray(0, size));
    const direction = mainDirection(chaos, points);
    const { nodes } = gaussRule(HERMITE, sum(terms[terms.length - 1]) + 1);
    const toPowers = inverse(
      new Matrix(Array.from(nodes, (t) => range(nodes.length).map((k) => t ** k))),
    ).to2DArray();
    const products = new Products(
      range(size).map(() => HERMITE),
      terms,
    );
    this.spare = range(count).map((i) => drawn[i * (size + 1) + size]);
    this.width = nodes.length;
    const parts = points.flatMap((point) => {
      const along = dot(point, direction);
      const atNodes = Array.from(nodes, (t) => {
        products.moveTo(
          point.map((x, i) => x + (t - along) * direction[i]),
          0,
        );
        const values = new Float64Array(randomCount + 1);
        products.nodeOf.forEach((node, j) => {
          values[Math.min(j, randomCount)] +=
            products.values[node] * (j < randomCount ? 1 : moments.means[j]);
        });
        return values;
      });
      return toPowers.map((weights) =>
        atNodes[0].map((_, j) => sum(weights.map((weight, q) => weight * atNodes[q][j]))),
      );
    });
    this.parts = stack(parts);
  }

  /** The distribution at one draw of the random coefficients, from the first `count` lines. */
  distribution(draw: Float64Array, count = this.spare.length): ResponseDistribution {
    const { parts, width } = this;
    const powers = new Float64Array(count * width);
    for (let i = 0, next = 0; i < powers.length; i++) {
      let total = 0;
      for (let j = 0; j < draw.length; j++) total += parts[next++] * draw[j];
      powers[i] = total + parts[next++];
    }
    return new ResponseDistribution(new Bundle(powers, width), this.spare, deviationAt(this.chaos, draw));
  }
}
