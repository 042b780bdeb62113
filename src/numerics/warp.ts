/** asinh((y - centre) / scale) * scale: it leaves values near the centre alone, and tames those far from it. */
export class Warp {
  constructor(
    readonly centre: number,
    readonly scale: number,
  ) {}

  apply(value: number): number {
    const gap = value - this.centre;
    return this.scale < Infinity ? this.scale * Math.asinh(gap / this.scale) : gap;
  }

  invert(warped: number): number {
    return this.centre + (this.scale < Infinity ? this.scale * Math.sinh(warped / this.scale) : warped);
  }

  slope(value: number): number {
    return 1 / Math.hypot(1, (value - this.centre) / this.scale);
  }
}
