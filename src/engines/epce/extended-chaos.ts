// Wang and Ghanem, "Stochastic modeling and statistical calibration with model error and scarce data".
//
// The paper takes its polynomial as exact. Here cross-validation may choose it, runs check it at each level, and its
// error is part of every interval.
import type { ExtendedChaosOptions } from '../../../grammar/methods/epce.js';
import { MethodError } from '../../errors.js';
import type { Model } from '../../models/model.js';
import { readLevels, type LevelRequests } from '../../models/requested-levels.js';
import type { Sample } from '../../numerics/rare-event.js';
import { subsample, sum } from '../../numerics/vector.js';
import type { Findings, ResponseFindings } from '../../results/findings.js';
import type { ResponseChaos, TailCheck } from '../../results/methods/epce.js';
import { activeModel, requireContinuous } from '../active-model.js';
import type { Engine, Run } from '../engine.js';
import { mapLevels, systemProbabilities } from '../levels.js';
import { smoothedPosterior, standardInference } from './comparison.js';
import { planExpansion, type ExpansionPlan } from './design.js';
import { cancellationDoubts, chainDoubts, dataDoubts, misfitDoubts, tailDoubts } from './doubts.js';
import { fitExpansion, type Expansion } from './fit-expansion.js';
import { isUnresolved, type FittedResponse } from './fitted.js';
import { readInputs, type Inputs } from './inputs.js';
import { readObservations, type Observed } from './observations.js';
import { parameterEffects } from './parameter-effects.js';
import { deviationAt, momentsOfDraws, regroup, type RandomChaos } from './random-chaos.js';
import { Lines } from './response-distribution.js';
import { Runs } from './runs.js';
import { stageOf } from './stage.js';
import { tablesOf, type Stages } from './tables.js';
import { checkTail } from './tail-checks.js';
import { FEW, truncationOf } from './truncation.js';
import { update } from './update.js';

interface Study {
  readonly options: ExtendedChaosOptions;
  readonly model: Model;
  readonly inputs: Inputs;
  readonly levels: LevelRequests;
  readonly observed: readonly (readonly Observed[])[];
  readonly plan: ExpansionPlan;
}

interface Analysis extends Stages {
  readonly findings: ResponseFindings;
  readonly details?: ResponseChaos;
  readonly converged: boolean;
}

function constantResponse({ model, levels }: Study, response: number, value: number, run: Run): Analysis {
  const descriptor = model.responses.descriptors[response];
  run.warn(`'${descriptor}' is constant, so it has no density and no data can calibrate it.`);
  const rows = mapLevels(levels, response, {
    probability: (level) => ({ probability: Number(value <= level === (levels.tail === 'cumulative')) }),
    response: () => ({ response: value }),
  });
  return {
    descriptor,
    findings: { descriptor, mean: value, std_dev: 0, levels: rows },
    stages: [],
    converged: true,
  };
}

/** Without an order in the deck, that of the terms kept; at least 2, so that the linear terms are random. */
function orderOf({ options }: Study, { terms }: FittedResponse): number {
  return options.expansion_order ?? Math.max(2, sum(terms[terms.length - 1]));
}

function remedyFor({ plan }: Study, { error }: FittedResponse): string {
  // No misfit to values that differ: their squares have left the range of numbers.
  if (error === 0) return 'Change its units';
  return plan.sparse
    ? "Raise 'max_function_evaluations', or nest a sampling method in another"
    : "Raise 'expansion_order'";
}

function lostRuns(descriptor: string, { values }: Sample): string[] {
  const lost = values.filter((value) => !Number.isFinite(value)).length;
  if (lost === 0) return [];
  return [
    `${lost} of ${values.length} runs gave no finite value of '${descriptor}'. The expansion is a least-squares fit to the rest, and extrapolates where they failed.`,
  ];
}

async function analyse(
  study: Study,
  response: number,
  expansion: Expansion,
  runs: Runs,
  run: Run,
): Promise<Analysis> {
  const { options, model, inputs, levels } = study;
  const descriptor = model.responses.descriptors[response];
  const fitted = expansion.fits[response];
  const random = run.random.stream(response);
  const shape = { variables: inputs.variables, order: orderOf(study, fitted) };
  const chaosWith = (error: number): RandomChaos =>
    regroup(fitted, { ...shape, error }, random.stream('germs'));
  const chaos = chaosWith(options.coefficient_error);
  lostRuns(descriptor, runs.sample(response)).forEach((doubt) => run.warn(doubt));
  if (deviationAt(chaos, []) === 0) {
    if (isUnresolved(runs.sample(response).values))
      return constantResponse(study, response, fitted.coefficients[0], run);
    throw new MethodError(
      `'${descriptor}' varies, but no term of the expansion sees it. ${remedyFor(study, fitted)}.`,
    );
  }

  run.progress(`densities of ${descriptor}`);
  const lines = new Lines(chaos, options.samples_on_emulator, random.stream('lines'));
  const events = expansion.events.filter((event) => event.response === response);
  const plain = events.length > 0 ? chaosWith(0).draws.map((draw) => lines.distribution(draw)) : [];
  const found: (TailCheck | undefined)[] = [];
  for (const [i, event] of events.entries()) {
    const sharing = expansion.events.length - expansion.events.indexOf(event);
    found.push(await checkTail(event, plain, { runs, sharing }, random.stream(`checks/${i}`)));
  }
  const checks = found.filter((check) => check !== undefined);
  const subject = {
    descriptor,
    response,
    chaos,
    lines,
    truncation: truncationOf(
      fitted,
      checks,
      subsample(chaos.draws, FEW).map((draw) => lines.distribution(draw)),
    ),
    names: model.variables.list.map((variable) => variable.descriptor),
    levels,
    credibleLevel: options.credible_level,
  };
  const prior = stageOf(subject, chaos.draws, chaos.moments);
  const effects = parameterEffects(
    inputs,
    fitted,
    events.flatMap(({ modes }) => modes),
  );
  const failures = [
    ...misfitDoubts(descriptor, fitted.error, effects, study.plan.sparse),
    ...events.flatMap((event, i) => tailDoubts(descriptor, event, found[i], effects)),
  ];
  const cancelling = inputs.germs === 1 && !options.germs ? cancellationDoubts(descriptor, effects) : [];
  const details = {
    descriptor,
    fit_error: fitted.error,
    tail_checks: checks,
    parameter_effects: effects,
    prior: prior.details,
  };
  [...failures, ...cancelling].forEach((doubt) => run.warn(doubt));
  const uncalibrated = {
    descriptor,
    findings: prior.findings,
    details,
    stages: [prior],
    converged: failures.length === 0,
  };
  const observed = study.observed[response];
  if (observed.length === 0) return uncalibrated;

  run.progress(`calibration of ${descriptor}`);
  const updated = await update(chaos, lines, observed, options, {
    random: random.stream('chains'),
    breathe: () => run.breathe(),
  });
  if (!updated) {
    run.warn(`no coefficient of '${descriptor}' is uncertain, so the data change nothing.`);
    return uncalibrated;
  }
  const posterior = stageOf(subject, updated.draws, momentsOfDraws(chaos, updated.draws));
  const unmixed = chainDoubts(descriptor, updated.chains);
  [...unmixed, ...dataDoubts(subject, posterior, observed, options.update_mean)].forEach((doubt) =>
    run.warn(doubt),
  );
  return {
    descriptor,
    findings: {
      ...posterior.findings,
      levels: posterior.findings.levels.map((level, i) => ({ ...level, prior: prior.findings.levels[i] })),
    },
    details: {
      ...details,
      posterior: posterior.details,
      chains: updated.chains,
      smoothed: smoothedPosterior(updated.draws, posterior.details),
      standard_inference: standardInference(subject, observed, prior.details.family.responses),
    },
    stages: [prior, posterior],
    converged: uncalibrated.converged && unmixed.length === 0,
  };
}

async function expand(study: Study, run: Run): Promise<Findings> {
  const { options, model, inputs, levels, plan } = study;
  // Runs that were made elsewhere are all that there can be.
  const runs = new Runs(
    model,
    inputs,
    run.offline ? 0 : options.max_function_evaluations + (plan.sparse ? 0 : plan.runs),
  );
  const expansion = await fitExpansion(plan, runs, levels, inputs.variables, run);
  const analyses: Analysis[] = [];
  for (const response of expansion.fits.keys()) {
    analyses.push(await analyse(study, response, expansion, runs, run));
    await run.breathe();
  }
  const responses = analyses.map(({ findings }) => findings);
  return {
    responses,
    distribution: levels.tail,
    confidence: options.credible_level,
    converged: analyses.every(({ converged }) => converged),
    system: systemProbabilities(levels, responses),
    details: {
      kind: 'extended_chaos',
      order: orderOf(study, expansion.fits[0]),
      terms: expansion.fits[0].terms.length,
      germs: inputs.germs,
      design: plan.kind,
      parameters: inputs.parameters.map(({ name, nominal, std_dev, distribution, source }) => ({
        name,
        nominal,
        std_dev,
        distribution,
        source,
      })),
      expansions: analyses.flatMap(({ details }) => details ?? []),
    },
    files: tablesOf(
      options,
      analyses.filter(({ stages }) => stages.length > 0),
    ),
  };
}

export const extendedChaos: Engine<ExtendedChaosOptions> = (options, setup) => {
  const model = activeModel(options, setup, 'aleatory');
  requireContinuous(options, setup, model);
  const levels = readLevels(options, model.responses.descriptors.length, setup.check);
  const observed = readObservations(options, setup);
  if (observed.every(({ length }) => length === 0))
    setup.check.unused(
      options,
      ['chain_samples', 'burn_in_samples', 'update_mean'],
      'the responses have no calibration data.',
    );
  const inputs = readInputs(options, setup, model);
  const plan = planExpansion(options, setup, model, inputs);
  const study = { options, model, inputs, levels, observed, plan };
  const extensible = plan.sparse || levels.byResponse.some(({ length }) => length > 0);
  return { runs: plan.runs, fixedDesign: true, extensible, run: (run) => expand(study, run) };
};
