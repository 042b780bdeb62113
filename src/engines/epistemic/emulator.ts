import { deviance, fitGaussianProcess } from '../../numerics/gaussian-process/fit.js';
import { GaussianProcess } from '../../numerics/gaussian-process/gaussian-process.js';
import { extent, sortedQuantile, squaredDistance, stack, sum } from '../../numerics/vector.js';
import { Warp } from '../../numerics/warp.js';
import type { Entry, Ledger } from './ledger.js';

/** The lengths are fitted again once the points have grown by this factor. */
const REFIT_GROWTH = 1.15;
const MOST_FITTED = 300;
/** As shares of the range of the values. */
const WARP_WIDTHS = [0.1, 0.01, 0.001];

const IDENTITY = new Warp(0, Infinity);

/** The warp under which the values are most likely, and its process. A sharp peak would make a plain one unsure everywhere. */
function fitWarped(points: Float64Array, values: Float64Array): { warp: Warp; process: GaussianProcess } {
  const fit = (warp: Warp, start?: GaussianProcess): GaussianProcess =>
    fitGaussianProcess(
      points,
      values.map((value) => warp.apply(value)),
      { kernel: 'matern52', start: start?.hyperparameters },
    );
  // The restricted likelihood spends one degree of freedom on the mean.
  const cost = (warp: Warp, process: GaussianProcess): number =>
    deviance(process) - (1 - 1 / values.length) * sum(values.map((value) => Math.log(warp.slope(value))));
  const plain = fit(IDENTITY);
  const [least, greatest] = extent(values);
  if (least === greatest) return { warp: IDENTITY, process: plain };
  const centres = [least, sortedQuantile(values.toSorted(), 0.5), greatest];
  const trials = centres
    .flatMap((centre) => WARP_WIDTHS.map((share) => new Warp(centre, share * (greatest - least))))
    .map((warp) => ({
      warp,
      cost: cost(
        warp,
        new GaussianProcess(
          plain.hyperparameters,
          points,
          values.map((value) => warp.apply(value)),
        ),
      ),
    }));
  const { warp } = trials.reduce((a, b) => (b.cost < a.cost ? b : a));
  const process = fit(warp, plain);
  return cost(warp, process) < cost(IDENTITY, plain) - Math.log(values.length)
    ? { warp, process }
    : { warp: IDENTITY, process: plain };
}

/** A Gaussian process through the finite values of one response, kept up with a ledger. */
export class Emulator {
  /** Of the warped values. Undefined while there are too few to fit. */
  process?: GaussianProcess;
  warp = IDENTITY;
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
    const { response } = this;
    this.finite = this.ledger.entries.filter(({ values }) => Number.isFinite(values[response]));
    this.failed = this.ledger.entries.filter(({ values }) => !Number.isFinite(values[response]));
    const count = this.finite.length;
    if (count < 2 || count === this.process?.values.length) return;
    const points = this.finite.map(({ point }) => point);
    const values = Float64Array.from(this.finite, (entry) => entry.values[response]);
    const [least, greatest] = extent(values);
    this.range = greatest - least;
    let { process } = this;
    if (!process || (count >= REFIT_GROWTH * this.fitted && this.fitted < MOST_FITTED)) {
      this.fitted = Math.min(count, MOST_FITTED);
      ({ process, warp: this.warp } = fitWarped(
        stack(points.slice(0, this.fitted)),
        values.slice(0, this.fitted),
      ));
    }
    const known = process.values.length;
    this.process = process.with(
      stack(points.slice(known)),
      values.subarray(known).map((value) => this.warp.apply(value)),
    );
  }

  value(point: Float64Array): number {
    return this.warp.invert(this.process?.mean(point) ?? NaN);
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
