// Wang and Ghanem, "Stochastic modeling and statistical calibration with model error and scarce data".
import type { ExtendedChaosOptions } from '../../../grammar/methods/epce.js';
import { MethodError } from '../../errors.js';
import type { Model } from '../../models/model.js';
import { readLevels, type LevelRequests } from '../../models/requested-levels.js';
import type { Findings, ResponseFindings } from '../../results/findings.js';
import type { ResponseChaos } from '../../results/methods/epce.js';
import { activeModel, requireContinuous } from '../active-model.js';
import type { Engine, Run } from '../engine.js';
import { mapLevels, systemProbabilities } from '../levels.js';
import { planExpansion, type ExpansionPlan, type FittedResponse } from './design.js';
import { chainDoubts, dataDoubts, misfitDoubts, samplingDoubts } from './doubts.js';
import { readInputs, type Inputs } from './inputs.js';
import { readObservations, type Observed } from './observations.js';
import { deviationAt, momentsOfDraws, regroup } from './random-chaos.js';
import { Lines } from './response-distribution.js';
import { stageOf } from './stage.js';
import { tablesOf, type Stages } from './tables.js';
import { update } from './update.js';

interface Study {
  readonly options: ExtendedChaosOptions;
  readonly model: Model;
  readonly inputs: Inputs;
  readonly levels: LevelRequests;
  readonly observed: readonly (readonly Observed[])[];
  readonly expansion: ExpansionPlan;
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

async function analyse(study: Study, response: number, fitted: FittedResponse, run: Run): Promise<Analysis> {
  const { options, model, inputs, levels } = study;
  const descriptor = model.responses.descriptors[response];
  const random = run.random.stream(response);
  const shape = { variables: inputs.variables, error: options.coefficient_error };
  const chaos = regroup(study.expansion.terms, fitted.coefficients, shape, random.stream('germs'));
  if (deviationAt(chaos, []) === 0) {
    if (fitted.error === 0) return constantResponse(study, response, fitted.coefficients[0], run);
    throw new MethodError(
      `'${descriptor}' varies, but no term of the expansion sees it. Raise 'expansion_order'.`,
    );
  }

  run.progress(`densities of ${descriptor}`);
  const lines = new Lines(chaos, options.samples_on_emulator, random.stream('lines'));
  const names = model.variables.list.map((variable) => variable.descriptor);
  const subject = {
    descriptor,
    response,
    chaos,
    lines,
    names,
    levels,
    credibleLevel: options.credible_level,
  };
  const prior = stageOf(subject, chaos.draws, chaos.moments);
  const failures = [
    ...misfitDoubts(descriptor, fitted.error),
    ...samplingDoubts(subject, prior.findings.levels),
  ];
  const details = { descriptor, fit_error: fitted.error, prior: prior.details };
  failures.forEach((doubt) => run.warn(doubt));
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
    details: { ...details, posterior: posterior.details, chains: updated.chains },
    stages: [prior, posterior],
    converged: uncalibrated.converged && unmixed.length === 0,
  };
}

async function expand(study: Study, run: Run): Promise<Findings> {
  const { options, inputs, levels, expansion } = study;
  const analyses: Analysis[] = [];
  for (const [response, fitted] of (await expansion.fit(run)).entries()) {
    analyses.push(await analyse(study, response, fitted, run));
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
      order: options.expansion_order,
      terms: expansion.terms.length,
      germs: inputs.germs,
      design: expansion.kind,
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
  const expansion = planExpansion(options, setup, model, inputs);
  const study = { options, model, inputs, levels, observed, expansion };
  return { runs: expansion.runs, fixedDesign: true, run: (run) => expand(study, run) };
};
