import type { SubsetSimulationOptions } from '../../../grammar/methods/reliability.js';
import { curveFile } from '../../models/exported-tables.js';
import type { Model } from '../../models/model.js';
import type { LevelRequests, RequestedLevel } from '../../models/requested-levels.js';
import type { Sample } from '../../numerics/rare-event.js';
import { normalCdf, normalQuantile } from '../../numerics/standard-normal.js';
import { extent, linspace, range, sortedQuantile } from '../../numerics/vector.js';
import type { CurvePoint, Findings, Level, ResponseFindings, Tail } from '../../results/findings.js';
import { activeModel } from '../active-model.js';
import type { Engine } from '../engine.js';
import { allConverged, requireLevels, signOf } from '../levels.js';
import { standardSpace } from '../standard-space.js';
import { checkLadder, climb, type Climb, type Ladder } from './ladder.js';
import {
  firstSample,
  levelRow,
  limitStateOf,
  requireFiniteLevels,
  responseOf,
  signedColumn,
  targetOf,
  thresholdOf,
} from './limit-state.js';

const CURVE_POINTS = 100;
/** The curve ends where this many samples are left beyond it. */
const CURVE_MARGIN = 10;

function levelOf(requested: RequestedLevel, ladder: Ladder, tail: Tail): Level {
  const target = targetOf(requested, tail);
  if ('threshold' in target)
    return levelRow(requested, { response: requested.value, ...ladder.estimate(target.threshold) });
  const threshold = ladder.tail.quantile(target.probability);
  if (Number.isNaN(threshold)) return levelRow(requested, { response: NaN, ...target, converged: false });
  const { probability, probability_interval, coefficient_of_variation } = ladder.estimate(threshold);
  const bounds = probability_interval.map((bound) =>
    ladder.tail.quantile((bound * target.probability) / probability),
  );
  return levelRow(requested, {
    ...responseOf(threshold, bounds, tail),
    ...target,
    coefficient_of_variation,
    converged: true,
  });
}

/** Evenly spaced in the reliability index, so that the far tail has as many points as the body. */
function curveOf(ladder: Ladder, tail: Tail): CurvePoint[] {
  const { probability, values } = ladder.levels[ladder.levels.length - 1];
  const share = Math.min(0.25, CURVE_MARGIN / values.length);
  const scores = linspace(normalQuantile(probability * share), -normalQuantile(share), CURVE_POINTS);
  const thresholds = new Set(
    scores.map((score) => ladder.tail.quantile(normalCdf(score))).filter(Number.isFinite),
  );
  const curve = [...thresholds].map((threshold) => {
    const { probability, probability_interval } = ladder.estimate(threshold);
    return { response: signOf(tail) * threshold, probability, probability_interval };
  });
  return curve.sort((a, b) => a.response - b.response);
}

function responseClimb(model: Model, requests: LevelRequests, response: number, first: Sample): Climb {
  const { tail } = requests;
  const targets = requests.byResponse[response].map((level) => targetOf(level, tail));
  return {
    event: model.responses.descriptors[response],
    sign: signOf(tail),
    limitState: limitStateOf(model, response, tail),
    first,
    threshold: extent(targets.map((target) => ('threshold' in target ? target.threshold : Infinity)))[0],
    probability: extent(targets.map((target) => ('probability' in target ? target.probability : 1)))[0],
  };
}

/** The distance between the deciles of the finite values, or 1 if that is none. */
function spreadOf({ values }: Sample): number {
  const sorted = values.filter(Number.isFinite).sort();
  return sortedQuantile(sorted, 0.9) - sortedQuantile(sorted, 0.1) || 1;
}

/**
 * The k-th response levels of all responses as one event: the least or greatest margin is at most zero.
 * Each margin is in units of its response's spread, so that no response steers the levels by its units.
 */
function systemClimbs(
  model: Model,
  requests: LevelRequests,
  sampleOf: (response: number) => Sample,
): Climb[] {
  const { tail, system } = requests;
  const members = requests.byResponse
    .map((levels, response) => ({ response, levels: levels.filter(({ kind }) => kind === 'response') }))
    .filter(({ levels }) => system && levels.length > 0)
    .map((member) => ({ ...member, first: sampleOf(member.response) }));
  const spreads = members.map(({ first }) => spreadOf(first));
  const count = members.length > 0 ? extent(members.map(({ levels }) => levels.length))[0] : 0;
  return range(count).map((k) => {
    const thresholds = members.map(({ levels }) => thresholdOf(levels[k].value, tail));
    const combine = (columns: readonly Float64Array[]): Float64Array =>
      columns
        .map((column, i) =>
          column.map((value) => (value - thresholds[i]) / spreads[i] || value - thresholds[i]),
        )
        .reduce((a, b) =>
          a.map((margin, row) => (system === 'series' ? Math.min : Math.max)(margin, b[row])),
        );
    return {
      event: count > 1 ? `${system} system ${k + 1}` : `${system} system`,
      sign: 1,
      threshold: 0,
      first: { points: members[0].first.points, values: combine(members.map(({ first }) => first.values)) },
      async limitState(points) {
        const { values } = await model.evaluate(points);
        return combine(members.map(({ response }) => signedColumn(model, values, response, tail)));
      },
    };
  });
}

export const subset: Engine<SubsetSimulationOptions> = (options, setup) => {
  const { nataf, model } = standardSpace(options, setup, activeModel(options, setup, 'aleatory'));
  const requests = requireLevels(options, setup);
  const { tail, system } = requests;
  requireFiniteLevels(options, requests, setup.check);
  checkLadder(options, setup);
  if (options.system_only && !system) {
    const remedy = "Add 'compute probabilities system series' or 'parallel' to 'response_levels'.";
    setup.check.error(options, 'system_only', 'no system is defined', remedy);
  }

  return {
    async run(run): Promise<Findings> {
      run.progress('level 1');
      const points = run.random.stream('first').normals(options.samples_per_level * nataf.dimension);
      const sampleOf = await firstSample(model, points, tail);
      const ladders: Ladder[] = [];
      const responses: ResponseFindings[] = model.responses.descriptors.map((descriptor) => ({ descriptor }));
      for (const [k, requested] of requests.byResponse.entries()) {
        if (requested.length === 0 || options.system_only) continue;
        const ladder = await climb(options, responseClimb(model, requests, k, sampleOf(k)), run);
        ladders.push(ladder);
        responses[k].levels = requested.map((level) => levelOf(level, ladder, tail));
        responses[k].curve = curveOf(ladder, tail);
      }
      const joint = [];
      for (const goal of systemClimbs(model, requests, sampleOf)) {
        const ladder = await climb(options, goal, run);
        ladders.push(ladder);
        joint.push(ladder.estimate(0));
      }
      return {
        responses,
        distribution: tail,
        converged: allConverged(responses) && ladders.every(({ stop }) => stop === 'reached'),
        system: system && { kind: system, probabilities: joint.map(({ probability }) => probability) },
        details: {
          kind: 'subset_simulation',
          samples_per_level: options.samples_per_level,
          ladders: ladders.map(({ summary }) => summary),
          system: system && joint,
        },
        files: curveFile(options.export_tail_file, responses),
      };
    },
  };
};
