const PAGE_BITS = 18;

/** Rows of a point and its values in a hash table, in typed arrays: a million rows make no garbage. */
export class PointStore {
  size = 0;
  /** Rows sit in pages, so that growing never copies them. */
  private readonly pages: Float64Array[] = [];
  private readonly pageRows: number;
  private readonly stride: number;
  /** Open addressing: pairs of a hash and its row plus one. */
  private slots = new Int32Array(2 * 256);
  private readonly bits = new Float64Array(1);
  private readonly words = new Int32Array(this.bits.buffer);

  constructor(
    readonly width: number,
    readonly valueCount: number,
  ) {
    this.stride = width + valueCount;
    this.pageRows = Math.ceil(2 ** PAGE_BITS / this.stride);
  }

  get bytes(): number {
    return 8 * this.size * this.stride + this.slots.byteLength;
  }

  /** MurmurHash3's mixing, over the bits of the point that starts at `offset`. */
  hash(points: ArrayLike<number>, offset: number): number {
    let hash = 0;
    for (let i = 0; i < this.width; i++) {
      // Adding zero makes -0 the same point as 0.
      this.bits[0] = points[offset + i] + 0;
      hash = Math.imul(hash ^ this.words[0], 0x85ebca6b);
      hash = Math.imul(hash ^ (hash >>> 13) ^ this.words[1], 0xc2b2ae35);
      hash ^= hash >>> 16;
    }
    return hash;
  }

  /** The first row that holds the point and that `accept` takes, or -1. */
  find(points: ArrayLike<number>, offset: number, hash: number, accept?: (row: number) => boolean): number {
    const mask = this.slots.length - 1;
    for (let slot = (2 * hash) & mask; this.slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      const row = this.slots[slot + 1] - 1;
      if (this.slots[slot] === hash && this.holds(row, points, offset) && (!accept || accept(row)))
        return row;
    }
    return -1;
  }

  add(points: ArrayLike<number>, offset: number, hash: number): number {
    const row = this.size++;
    if (row % this.pageRows === 0) this.pages.push(new Float64Array(this.pageRows * this.stride));
    const page = this.page(row);
    const start = this.start(row);
    for (let i = 0; i < this.width; i++) page[start + i] = points[offset + i];
    this.reserve(0);
    this.link(hash, row + 1);
    return row;
  }

  /** Makes room in the hash table for more rows at once, which is cheaper than growing step by step. */
  reserve(more: number): void {
    const old = this.slots;
    let length = old.length;
    while (3 * (this.size + more) > length) length *= 2;
    if (length === old.length) return;
    this.slots = new Int32Array(length);
    for (let slot = 0; slot < old.length; slot += 2)
      if (old[slot + 1] !== 0) this.link(old[slot], old[slot + 1]);
  }

  point(row: number): Float64Array {
    return this.page(row).subarray(this.start(row), this.start(row) + this.width);
  }

  setValues(row: number, values: ArrayLike<number>): void {
    const page = this.page(row);
    const start = this.start(row) + this.width;
    for (let i = 0; i < this.valueCount; i++) page[start + i] = values[i];
  }

  copyValues(row: number, target: Float64Array, offset: number): void {
    const page = this.page(row);
    const start = this.start(row) + this.width;
    for (let i = 0; i < this.valueCount; i++) target[offset + i] = page[start + i];
  }

  private page(row: number): Float64Array {
    return this.pages[Math.floor(row / this.pageRows)];
  }

  private start(row: number): number {
    return (row % this.pageRows) * this.stride;
  }

  private holds(row: number, points: ArrayLike<number>, offset: number): boolean {
    const page = this.page(row);
    const start = this.start(row);
    for (let i = 0; i < this.width; i++) if (page[start + i] !== points[offset + i]) return false;
    return true;
  }

  private link(hash: number, entry: number): void {
    const mask = this.slots.length - 1;
    let slot = (2 * hash) & mask;
    while (this.slots[slot + 1] !== 0) slot = (slot + 2) & mask;
    this.slots[slot] = hash;
    this.slots[slot + 1] = entry;
  }
}
