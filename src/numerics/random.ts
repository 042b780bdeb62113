import tychei from 'seedrandom/lib/tychei.js';

/** A stream of random numbers that depends on its name alone. */
export class Random {
  private readonly name: string;
  private readonly generator: { double(): number };
  private spare = NaN;

  constructor(seed: number | string) {
    this.name = String(seed);
    this.generator = tychei(this.name);
  }

  /** An independent stream. It is the same however many numbers this one has given. */
  stream(name: string | number): Random {
    return new Random(`${this.name}/${name}`);
  }

  /** Uniform on the open interval (0, 1), with 53 random bits. */
  uniform(): number {
    return this.generator.double();
  }

  /** Marsaglia's polar method, which gives two at a time and is three times faster than inversion. */
  normal(): number {
    const spare = this.spare;
    this.spare = NaN;
    if (!Number.isNaN(spare)) return spare;
    for (;;) {
      const x = 2 * this.uniform() - 1;
      const y = 2 * this.uniform() - 1;
      const square = x * x + y * y;
      if (square >= 1 || square === 0) continue;
      const scale = Math.sqrt((-2 * Math.log(square)) / square);
      this.spare = y * scale;
      return x * scale;
    }
  }

  normals(count: number): Float64Array {
    const values = new Float64Array(count);
    for (let i = 0; i < count; i++) values[i] = this.normal();
    return values;
  }

  /** Uniform on 0, 1, ..., `count` - 1. */
  index(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  /** Gamma with unit scale (Marsaglia and Tsang, 2000). */
  gamma(shape: number): number {
    if (shape < 1) return this.gamma(shape + 1) * this.uniform() ** (1 / shape);
    const d = shape - 1 / 3;
    for (;;) {
      const z = this.normal();
      const v = (1 + z / Math.sqrt(9 * d)) ** 3;
      if (v > 0 && Math.log(this.uniform()) < 0.5 * z * z + d * (1 - v + Math.log(v))) return d * v;
    }
  }

  /** The numbers 0 to `count` - 1 in random order. */
  permutation(count: number): Uint32Array {
    const order = new Uint32Array(count);
    for (let i = 0; i < count; i++) {
      const j = this.index(i + 1);
      order[i] = order[j];
      order[j] = i;
    }
    return order;
  }
}
