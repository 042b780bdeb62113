import { fitGaussianProcess } from '../../numerics/gaussian-process/fit.js';
import type { GaussianProcess } from '../../numerics/gaussian-process/gaussian-process.js';
import { extent, squaredDistance, stack } from '../../numerics/vector.js';
import type { Entry, Ledger } from './ledger.js';

/** The lengths are fitted again once the points have grown by this factor. */
const REFIT_GROWTH = 1.15;
const MOST_FITTED = 300;

/** A Gaussian process through the finite values of one response, kept up with a ledger. */
export class Emulator {
  /** Undefined while there are too few values to fit. */
  process?: GaussianProcess;
  /** The greatest value less the least. */
  range = 0;
  private fitted = 0;
  private finite: Entry[] = [];
  private failed: Entry[] = [];

  constructor(
    private readonly ledger: Ledger,
    private readonly response: number,
  ) {}

  update(): void {
    const { process, response } = this;
    this.finite = this.ledger.entries.filter(({ values }) => Number.isFinite(values[response]));
    this.failed = this.ledger.entries.filter(({ values }) => !Number.isFinite(values[response]));
    const count = this.finite.length;
    const known = process?.values.length ?? 0;
    if (count < 2 || count === known) return;
    const points = this.finite.map(({ point }) => point);
    const values = Float64Array.from(this.finite, (entry) => entry.values[response]);
    const [least, greatest] = extent(values);
    this.range = greatest - least;
    if (process && (count < REFIT_GROWTH * this.fitted || this.fitted === MOST_FITTED)) {
      this.process = process.with(stack(points.slice(known)), values.subarray(known));
      return;
    }
    const fitted = (this.fitted = Math.min(count, MOST_FITTED));
    this.process = fitGaussianProcess(stack(points.slice(0, fitted)), values.slice(0, fitted), {
      kernel: 'matern52',
    }).with(stack(points.slice(fitted)), values.subarray(fitted));
  }

  /** Whether the nearest run gave no value. The process knows nothing there, and would keep asking. */
  nearFailure(point: Float64Array): boolean {
    if (this.failed.length === 0) return false;
    const widths = this.ledger.domain.whole.spans.map(({ spread }) => spread.upper - spread.lower || 1);
    const scaled = (x: Float64Array): Float64Array => x.map((value, i) => value / widths[i]);
    const own = scaled(point);
    const nearest = (entries: readonly Entry[]): number =>
      extent(entries.map((entry) => squaredDistance(own, scaled(entry.point))))[0];
    return nearest(this.failed) < nearest(this.finite);
  }
}
