// A global surrogate is built when it is first evaluated, from imported, recorded and new runs.
import type { GlobalSurrogateOptions } from '../../grammar/blocks/surrogate.js';
import { requireDistributions } from '../engines/active-model.js';
import { drawSample } from '../engines/draw-sample.js';
import { initialPoint, type Model } from '../models/model.js';
import { requireGradients } from '../models/require-gradients.js';
import type { Fitter } from '../models/surrogate/approximation.js';
import { BuildPoints, refine, requiredSize, topUp } from '../models/surrogate/build-points.js';
import { NO_RUNS, readRuns, runsAt, runsWithin, type Finished } from '../models/surrogate/finished.js';
import type { Ledger } from '../models/surrogate/ledger.js';
import { readFitter } from '../models/surrogate/read-fitter.js';
import type { Built, SurrogateParts } from '../models/surrogate/surrogate-model.js';
import { checkMetrics, judge, type Fitted } from '../models/surrogate/validate.js';
import { frameOf } from '../numerics/gaussian-process/trend.js';
import { columnOf, extent, range } from '../numerics/vector.js';
import { counted, listed } from '../text.js';
import type { MethodNode } from './graph.js';
import { alignTruth, buildKey, sliceAt, union, usualSpan, type Site } from './surrogate-frame.js';

const MOST_TOP_UPS = 3;

/** The size that a design method asks for, where it has one. Sampling with none leaves that to the surrogate. */
function designSize({ options: { algorithm } }: MethodNode): number | undefined {
  return algorithm.kind === 'sampling' && !algorithm.wilks ? (algorithm.samples ?? 0) : undefined;
}

export class GlobalSurrogate {
  /** Over the surrogate's own variables. */
  readonly truth?: Model;
  /** The same, with the distributions that the design is to be drawn from. */
  private readonly source?: Model;
  private readonly design?: MethodNode;
  private readonly imported: Finished;
  private readonly challenge: Finished;
  /** The variables that take more than one value in the imported table. */
  private readonly varied: readonly number[];
  private readonly usual: readonly number[];
  private readonly recorded: () => Finished = () => NO_RUNS;

  constructor(
    private readonly options: GlobalSurrogateOptions,
    private readonly site: Site,
    private readonly ledger: Ledger,
  ) {
    const { node, variables, builder } = site;
    const { dace_method_pointer: dace, truth_model_pointer: pointer, reuse_points: reuse } = options;
    if (dace && pointer !== undefined)
      throw builder.check.error(
        options,
        'truth_model_pointer',
        "the truth is already the model of the 'dace_method_pointer'",
        'Remove one of the two.',
      );
    this.design = dace && node.links.methods.get(dace.value);
    const truthNode = this.design?.model ?? node.links.models.get(pointer ?? '');
    if (truthNode) {
      const { model, positions } = alignTruth(truthNode, site);
      this.source = model;
      this.truth = { ...model, variables };
      if (reuse === 'all' || reuse === 'region')
        this.recorded = () =>
          runsAt(builder.recorded(truthNode), initialPoint(truthNode.variables), positions);
    }
    this.imported = reuse === 'none' ? NO_RUNS : this.read('import_build_points_file');
    this.challenge = this.read('import_challenge_points_file');
    const width = variables.list.length;
    this.varied = range(width).filter((i) => {
      const [least, most] = extent(columnOf(this.imported.points, width, i));
      return least < most;
    });
    this.usual = usualSpan(variables);
    if (!truthNode && !this.hasEnoughRows()) this.usual = union(this.usual, this.varied);
    this.checkSources();
  }

  /** With `given` runs, the surrogate goes through those and makes none of its own. */
  recipe(given?: Finished): Pick<SurrogateParts, 'truth' | 'span' | 'build'> {
    const { source, usual, varied, site } = this;
    const drawable = (i: number): boolean =>
      source ? source.variables.list[i].distribution !== undefined : varied.includes(i);
    const tag = given?.points.join() ?? '';
    return {
      truth: this.truth,
      span: (active) => union(usual, active.filter(drawable)),
      build: (span, asked) => {
        const point = source ? asked : this.tabulated(asked);
        const key = source
          ? buildKey(site.variables, span, point)
          : point.map((x, i) => (span.includes(i) ? NaN : x)).join();
        return this.ledger.build(tag + key, () => this.build(span, point, given));
      },
    };
  }

  private read(keyword: 'import_build_points_file' | 'import_challenge_points_file'): Finished {
    const { variables, node, builder } = this.site;
    const file = this.options[keyword];
    if (!file) return NO_RUNS;
    const shape = { variables, responses: node.responses };
    return (this.ledger.tables[keyword] ??= readRuns(file, shape, usualSpan(variables), builder));
  }

  private checkSources(): void {
    const { options, source, design, usual } = this;
    const { builder, node, variables } = this.site;
    const { check } = builder;
    const fitter = readFitter(options, usual.length, check);
    const metric = options.dace_method_pointer?.auto_refinement?.cross_validation_metric;
    if (options.metrics) checkMetrics(options.metrics, options.metrics.value, check);
    if (metric) checkMetrics(metric, [metric.value], check);
    if (options.reuse_points === 'none' && options.import_build_points_file)
      check.warning(
        options,
        'reuse_points',
        "'none' leaves the imported points unused",
        "Write 'all' to build from them.",
      );
    const required = requiredSize(options, fitter, usual.length);
    const rows = this.imported.values.length / node.responses.descriptors.length;
    let planned = 0;
    if (source) {
      if (options.use_derivatives) requireGradients(options, 'use_derivatives', { model: source, check });
      const slice = sliceAt(source, usual, initialPoint(variables));
      if (design && designSize(design) !== 0) planned = builder.method(design, slice).runs ?? 0;
      if (rows + planned < required) requireDistributions(options, builder, slice);
    } else if (rows < required) {
      const cause = `the surrogate needs ${counted(required, 'point')}, and has ${rows} and no way to get more`;
      throw check.error(
        options,
        undefined,
        cause,
        "Give it a 'dace_method_pointer', or a longer 'import_build_points_file'.",
      );
    }
    const flat = usual
      .filter((i) => !source && !this.varied.includes(i))
      .map((i) => variables.list[i].descriptor);
    if (flat.length > 0)
      check.warning(
        options,
        'import_build_points_file',
        `the table has only one value of ${listed(flat)}, so the surrogate cannot depend on that`,
      );
    if (Math.max(required, rows + planned) > fitter.maximum) {
      const cause = `this surrogate would have ${counted(Math.max(required, rows + planned), 'point')}; its limit is ${fitter.maximum}`;
      throw check.error(
        options,
        'approximation',
        cause,
        "Use fewer, or add 'domain_decomposition', or use 'radial_basis'.",
      );
    }
  }

  /** The imported and recorded runs that belong to this build. */
  private earlierRuns(span: readonly number[], point: Float64Array): BuildPoints {
    const { variables, node, builder } = this.site;
    const gathered = new BuildPoints(span.length, node.responses.descriptors);
    const within = (runs: Finished): Finished =>
      this.options.reuse_points === 'region' ? runsWithin(runs, variables.list) : runs;
    const imported = within(this.imported);
    const usable = runsAt(imported, point, span);
    if (usable.values.length < imported.values.length)
      builder.warn(
        'some imported points are not used, since the variables that the surrogate does not span have other values there.',
      );
    gathered.add('imported', usable);
    gathered.add('recorded', runsAt(within(this.recorded()), point, span));
    return gathered;
  }

  /** With no truth, a variable that is constant in the table can have no other value. */
  private tabulated(point: Float64Array): Float64Array {
    return point.map((value, i) => (this.varied.includes(i) ? value : this.imported.points[i]));
  }

  /** Whether the rows in which the inactive variables have their initial values are enough by themselves. */
  private hasEnoughRows(): boolean {
    const { options, usual } = this;
    const { points } = runsAt(this.imported, this.tabulated(initialPoint(this.site.variables)), usual);
    const lengths =
      options.approximation.kind === 'gaussian_process' && options.approximation.correlation_lengths;
    if (lengths) return lengths.length === usual.length;
    return (
      points.length / usual.length >=
      requiredSize(options, readFitter(options, usual.length, this.site.builder.check), usual.length)
    );
  }

  private async build(span: readonly number[], point: Float64Array, given?: Finished): Promise<Built> {
    const { builder, node } = this.site;
    const fitter = readFitter(this.options, span.length, builder.check);
    const gathered = this.earlierRuns(span, point);
    if (given) gathered.add('new', runsAt(given, point, span));
    const fitAll = (): Fitted[] => node.responses.descriptors.map((_, k) => gathered.fit(k, fitter));
    const fits =
      this.source && !given
        ? await this.simulate(gathered, sliceAt(this.source, span, point), fitter, fitAll)
        : fitAll();
    const points = {
      imported: gathered.count('imported'),
      recorded: gathered.count('recorded'),
      new: gathered.count('new'),
    };
    const warn = (message: string): void => builder.warn(message);
    this.ledger.quality = { points, ...judge(fits, this.options, runsAt(this.challenge, point, span), warn) };
    return {
      approximations: fits.map(({ approximation }) => approximation),
      halfWidth: frameOf(fits[0].data.points, span.length).halfWidth,
    };
  }

  /** Runs the design method, then as many more points as the fit, or its refinement, needs. */
  private async simulate(
    gathered: BuildPoints,
    slice: Model,
    fitter: Fitter,
    fitAll: () => Fitted[],
  ): Promise<readonly Fitted[]> {
    const { options, design } = this;
    const { builder, node } = this.site;
    const truth = gathered.recording(slice, options.use_derivatives);
    const draw = (count: number, name: string | number): Float64Array =>
      drawSample(slice.variables, count, 'lhs', builder.random.stream(`surrogate ${node.id} ${name}`));
    if (design && designSize(design) !== 0) await builder.method(design, truth).run();
    const required = requiredSize(options, fitter, gathered.dimension);
    // The design leaves the recorded runs out of its count, so that a resumed study draws the same one.
    const lacking = required - gathered.size + gathered.count('recorded');
    if (gathered.size < required) await topUp(gathered, truth, draw(lacking, 'design'), required);
    // Discrete variables repeat points, and a simulator may fail.
    for (let round = 0; round < MOST_TOP_UPS && gathered.valued < required && gathered.valued > 0; round++)
      await topUp(
        gathered,
        truth,
        draw(required, `top-up ${round}`),
        gathered.size + required - gathered.valued,
      );

    const refinement = options.dace_method_pointer?.auto_refinement;
    if (!design || !refinement) return fitAll();
    const { fits, converged } = await refine(fitAll(), refinement, gathered, async (round, most) => {
      await truth.evaluate(draw(Math.min(most, designSize(design) || required), round));
      return fitAll();
    });
    if (!converged)
      builder.warn(
        `'auto_refinement' stopped at ${counted(gathered.size, 'point')}, short of its 'convergence_tolerance'.`,
      );
    return fits;
  }
}
