// The partition of the response. Bins carry the weights, and cover the whole line: the first and last are
// unbounded, so the probability outside the range is estimated like any other. Cells divide the bins, for
// quantiles and levels. Each includes its upper end.
import { argMax, clamp, countAtMost, extent, linspace, range } from '../../numerics/vector.js';
import type { Interval } from '../../results/findings.js';
import { SCORE_STEP, type Quantiles } from './quantiles.js';

export interface Grid {
  /** Bin i lies between edges i - 1 and i. */
  readonly edges: Float64Array;
  /** The edges at which the density is reported, which are some of those. */
  readonly reported: readonly number[];
  readonly cellEdges: Float64Array;
  readonly binOfCell: Uint32Array;
  /** Moments are summed in these units, to keep their digits. */
  readonly centre: number;
  readonly scale: number;
}

export interface Layout {
  readonly bins: number;
  readonly range?: Interval;
  /** The requested response levels, and the normal scores of all the requested levels. */
  readonly levels: readonly number[];
  readonly scores: readonly number[];
  /** Towards a bound of the response, bins end where they would be narrower than this share of its spread. */
  readonly finest: number;
}

const CELLS = 640;
const DEFAULT_SCORE = 5;
/** The step in normal score of the bins that lead to a level: at five deviations, a factor of 6 in probability. */
const LEADING_STEP = 3 * SCORE_STEP;

export function binOf(edges: Float64Array, value: number): number {
  const count = countAtMost(edges, value);
  return edges[count - 1] === value ? count - 1 : count;
}

/** The width of a bin; for an open one, that of its neighbour. */
export function widthOf({ edges }: Grid, bin: number): number {
  const inner = clamp(bin, 1, edges.length - 1);
  return edges[inner] - edges[inner - 1];
}

/** Even steps in the normal score, which are equal bins for a normal response and follow the skew of any other. */
function followingEdges(quantiles: Quantiles, { bins, scores, finest }: Layout, spread: number): number[] {
  const [low, high] = [-1, 1].map((sign) => {
    const wanted = extent([0, ...scores.map((score) => sign * score + LEADING_STEP)])[1];
    const known = sign < 0 ? -quantiles.least : quantiles.greatest;
    const end = Math.min(known, Math.max(DEFAULT_SCORE, wanted));
    const left = (score: number): number => Math.abs(quantiles.at(sign * end) - quantiles.at(sign * score));
    let last = end;
    while (last > wanted && left(last - SCORE_STEP) < finest * spread) last -= SCORE_STEP;
    return { score: sign * last, value: quantiles.at(sign * end) };
  });
  const inner = linspace(low.score, high.score, bins + 1).slice(1, -1);
  const edges = [...new Set([low.value, ...inner.map((score) => quantiles.at(score)), high.value])];
  // Edges coincide where one value has much of the probability. The widest bins are halved in their place.
  while (edges.length > 1 && edges.length <= bins) {
    const i = argMax(edges.slice(1).map((upper, k) => upper - edges[k]));
    edges.splice(i + 1, 0, (edges[i] + edges[i + 1]) / 2);
  }
  return edges;
}

/** Edges that lead from the body to a range far out in a tail, and that split the bins on the way to each level. */
function leadingEdges(quantiles: Quantiles, given: readonly number[], scores: readonly number[]): number[] {
  const taken = given.map((edge) => quantiles.scoreOf(edge));
  const nearest = clamp(0, taken[0], taken[taken.length - 1]);
  const [low, high] = extent([0, nearest, ...scores.map((score) => score + Math.sign(score) * LEADING_STEP)]);
  return range(Math.floor((high - low) / LEADING_STEP) + 1)
    .map((k) =>
      clamp((Math.ceil(low / LEADING_STEP) + k) * LEADING_STEP, quantiles.least, quantiles.greatest),
    )
    .filter((score) => taken.every((other) => Math.abs(score - other) > LEADING_STEP / 2))
    .map((score) => quantiles.at(score));
}

export function makeGrid(quantiles: Quantiles, layout: Layout): Grid {
  const { bins, range: given, levels, scores } = layout;
  const [min, max] = given ?? extent(quantiles.values);
  const spread = quantiles.at(1.25) - quantiles.at(-1.25) || max - min;
  const following = given ? [] : followingEdges(quantiles, layout, spread);
  const reported = following.length > 1 ? following : linspace(min, max, bins + 1);
  const edges = Float64Array.from(
    new Set([...reported, ...(given ? leadingEdges(quantiles, reported, scores) : [])]),
  ).sort();
  const parts = Math.ceil(CELLS / edges.length);
  const cuts = [
    ...range(edges.length - 1).flatMap((i) => linspace(edges[i], edges[i + 1], parts + 1).slice(1, -1)),
    ...edges,
    ...quantiles.values,
    ...levels,
  ];
  const cellEdges = Float64Array.from(new Set(cuts)).sort();
  return {
    edges,
    reported,
    cellEdges,
    binOfCell: Uint32Array.from([...cellEdges, Infinity], (upper) => binOf(edges, upper)),
    centre: quantiles.at(0),
    scale: spread,
  };
}

/** The sum of some figure of the bins over each reported one. */
export function byReportedBin({ edges, reported }: Grid, figures: Float64Array): number[] {
  const ends = reported.map((edge) => binOf(edges, edge) + 1);
  return ends
    .slice(1)
    .map((end, i) => figures.subarray(ends[i], end).reduce((total, figure) => total + figure, 0));
}
