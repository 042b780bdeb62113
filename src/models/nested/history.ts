// What the inner studies of a nested model have found, kept in a way that does not depend on their timing.
import { Random } from '../../numerics/random.js';
import { extent, stack, thin } from '../../numerics/vector.js';
import type { Findings, ResponseFindings, Tail } from '../../results/findings.js';
import type { InnerCurve, NestedSummary } from '../../results/nested.js';
import type { Column, Table } from '../../results/table.js';
import type { Statistic } from './statistics.js';

const CURVES_IN_SUMMARY = 100;
const POINTS_IN_SUMMARY = 40;

interface Member {
  /** A random number that the point decides: those with the least are a fair sample of all. */
  readonly lot: number;
  readonly point: number[];
  readonly curves: readonly Omit<InnerCurve, 'point'>[];
}

/** The method's distribution function or, failing that, its levels. */
function curveOf({ curve, levels = [] }: ResponseFindings): Omit<InnerCurve, 'point'> {
  const points = (curve?.length ? curve : levels)
    .filter(({ response, probability }) => Number.isFinite(response + probability))
    .sort((a, b) => a.response - b.response);
  return {
    response: points.map(({ response }) => response),
    probability: points.map(({ probability }) => probability),
  };
}

function byLot(a: Member, b: Member): number {
  return a.lot - b.lot;
}

function byPoint(a: Member, b: Member): number {
  const i = a.point.findIndex((x, k) => x !== b.point[k]);
  return i < 0 ? byLot(a, b) : a.point[i] - b.point[i];
}

export class History {
  studies = 0;
  tail: Tail = 'cumulative';
  /** For each statistic. */
  readonly ranges: NestedSummary['statistics'];
  private members: Member[] = [];

  /** With `whole`, every curve is kept, for a file. */
  constructor(
    private readonly statistics: readonly Statistic[],
    private readonly whole: boolean,
  ) {
    this.ranges = statistics.map(({ name }) => ({ name, interval: [NaN, NaN] }));
  }

  add(point: Float64Array, findings: Findings): void {
    this.studies++;
    this.tail = findings.distribution ?? this.tail;
    const values = this.statistics.map(({ read }) => read(findings) ?? NaN);
    this.ranges.forEach((range, i) => {
      if (Number.isNaN(values[i])) return;
      range.interval = extent([...range.interval, values[i]]);
      const [low = NaN, high = NaN] = this.statistics[i].interval?.(findings) ?? [];
      if (!Number.isNaN(high - low)) range.error = Math.max(range.error ?? 0, Math.abs(high - low) / 2);
    });
    const lot = new Random(`${point.join()} ${values.join()}`).uniform();
    this.members.push({ lot, point: [...point], curves: findings.responses.map(curveOf) });
    if (!this.whole && this.members.length > 2 * CURVES_IN_SUMMARY) this.members = this.sample();
  }

  private sample(): Member[] {
    return this.members.toSorted(byLot).slice(0, CURVES_IN_SUMMARY);
  }

  horsetails(descriptors: readonly string[]): NestedSummary['horsetails'] {
    const members = this.sample().sort(byPoint);
    return descriptors.flatMap((descriptor, k) => {
      const curves = members
        .map(({ point, curves }) => ({
          point,
          response: thin(curves[k].response, POINTS_IN_SUMMARY),
          probability: thin(curves[k].probability, POINTS_IN_SUMMARY),
        }))
        .filter(({ response }) => response.length > 1);
      return curves.length > 0 ? { descriptor, curves } : [];
    });
  }

  /** One block of rows for each inner study. Shorter curves repeat their last point, to fill the block. */
  table(outer: readonly Column[], descriptors: readonly string[]): Table & { rowsPerBlock: number } {
    const lengths = this.members.flatMap(({ curves }) => curves.map(({ response }) => response.length));
    const rowsPerBlock = lengths.reduce((most, length) => Math.max(most, length), 0);
    const rows = this.members
      .toSorted(byPoint)
      .flatMap(({ point, curves }, study) =>
        Array.from({ length: rowsPerBlock }, (_, i) => [
          study + 1,
          ...point,
          ...curves.flatMap(({ response, probability }) =>
            [response, probability].map((values) => values[i] ?? values.at(-1) ?? NaN),
          ),
        ]),
      );
    const pairs = descriptors.flatMap((descriptor) => [
      { descriptor },
      { descriptor: `${descriptor}_probability` },
    ]);
    return { columns: [{ descriptor: 'study' }, ...outer, ...pairs], data: stack(rows), rowsPerBlock };
  }
}
