import type { CalibrationDataOptions } from '../../../grammar/blocks/calibration-data.js';
import type { Model } from '../../models/model.js';
import { range } from '../../numerics/vector.js';
import { counted } from '../../text.js';
import type { Setup } from '../engine.js';
import { dataOptions, termsOf, type CalibrationData, type Experiment, type Term } from './experiment.js';
import { readCoordinates, readObservation, VARIANCE_TYPES, type VarianceType } from './field-files.js';
import { readScalarFile, rowWidth } from './scalar-file.js';
import { complaint, requireFinite, requireShape, type Source } from './shapes.js';

type DataOptions = NonNullable<CalibrationDataOptions['data']>;
type FolderOptions = Extract<DataOptions, { kind: 'calibration_data' }>;

function inFolder(setup: Setup, owner: object, options: DataOptions | undefined, name: string): Source {
  const folder = options?.kind === 'calibration_data' ? options.data_directory : undefined;
  return { setup, owner, path: folder ? `${folder}/${name}` : name };
}

/** One type for all terms, one for each, or one for each field. Scalars take any full type as 'scalar'. */
function varianceTypes({ check }: Setup, options: DataOptions, terms: readonly Term[]): VarianceType[] {
  const given = options.experiment_variance_type ?? ['none'];
  const refuse = (cause: string, remedy: string): Error =>
    check.error(options, 'experiment_variance_type', cause, remedy);
  const types = given.map((name) => {
    const type = VARIANCE_TYPES.find((known) => known === name.toLowerCase());
    if (!type) throw refuse(`'${name}' is no variance type`, `Use one of: ${VARIANCE_TYPES.join(', ')}.`);
    return type;
  });
  const scalars = terms.filter(({ isField }) => !isField).length;
  if (![1, terms.length, terms.length - scalars].includes(types.length)) {
    const cause = `${counted(types.length, 'variance type')} for ${counted(terms.length, 'calibration term')}`;
    throw refuse(cause, 'Give one for all, or one for each.');
  }
  return terms.map(({ descriptor, isField }, k) => {
    const type = types.length === 1 ? types[0] : (types[k - terms.length + types.length] ?? 'none');
    if (isField || type === 'none' || type === 'scalar') return type;
    if (types.length === 1 && scalars < terms.length) return 'scalar';
    throw refuse(`'${type}' is for fields, and '${descriptor}' is a scalar`, "Use 'scalar'.");
  });
}

/** The terms, with the simulator's coordinates where the deck reads them or needs them to interpolate. */
function placedTerms(setup: Setup, model: Model): Term[] {
  const terms = termsOf(model);
  const { functions } = model.responses.options;
  if (functions.kind !== 'calibration_terms' || !functions.field_calibration_terms) return terms;
  const { field_calibration_terms: fields, data } = functions;
  const interpolate = data?.kind === 'calibration_data' && data.interpolate;
  if (!fields.read_field_coordinates && !interpolate) return terms;
  const scalars = terms.length - model.responses.fields.length;
  return terms.map((term, k) => {
    if (!term.isField) return term;
    const source = inFolder(setup, fields, data, `${term.descriptor}.coords`);
    const beside = { ...source, path: `${term.descriptor}.coords` };
    const found = !setup.data.exists(source.path) && setup.data.exists(beside.path) ? beside : source;
    const coordinates = readCoordinates(found, term.length, fields.num_coordinates_per_field?.[k - scalars]);
    const rising = coordinates.every((t, i) => i === 0 || t > coordinates[i - 1]);
    if (interpolate && !(rising && coordinates.length === term.length && term.length > 1))
      throw complaint(found, undefined, "'interpolate' needs one column of two or more rising coordinates");
    return { ...term, coordinates };
  });
}

/** The state variables that the method does not vary or, failing that, all that it does not vary. */
export function heldPositions({ variables }: Model, active: readonly number[], count?: number): number[] {
  const varied = new Set(active);
  const held = range(variables.list.length).filter((i) => !varied.has(i));
  const states = held.filter((i) => variables.list[i].role === 'state');
  return held.length === count ? held : states;
}

function readFolder(
  setup: Setup,
  options: FolderOptions,
  data: Omit<CalibrationData, 'experiments'>,
): Experiment[] {
  const { terms, configurationPositions } = data;
  const count = options.num_experiments || 1;
  const columns = configurationPositions.map((i) => setup.model.variables.list[i]);
  const types = varianceTypes(setup, options, terms);
  const scalars = terms.filter(({ isField }) => !isField);
  const file = options.scalar_data_file;
  const hasVariance = scalars.map((_, k) => types[k] !== 'none');
  const measured = scalars.length + hasVariance.filter(Boolean).length;
  // The configurations may stand in the scalar file, in files of their own, or in both.
  const apart = setup.data.exists(inFolder(setup, options, options, 'experiment.1.config').path);
  const listed = file && !(apart && rowWidth(setup, file, columns) === measured) ? columns : [];
  const rows =
    file &&
    readScalarFile(setup, file, { experiments: count, configuration: listed, terms: scalars, hasVariance });

  function configuration(n: number): readonly number[] {
    if (columns.length === 0) return [];
    if (rows?.[n].configuration.length) return rows[n].configuration;
    const source = inFolder(setup, options, options, `experiment.${n + 1}.config`);
    const lines = setup.data.lines(options, source.path, { kind: 'freeform' }, columns);
    requireFinite(source, lines);
    return requireShape(source, lines, [1, columns.length], 'one for each configuration variable');
  }

  return range(count).map((n) => ({
    configuration: configuration(n),
    observations: terms.map(
      (term, k) =>
        rows?.[n].observations[k] ??
        readObservation(
          inFolder(setup, options, options, `${term.descriptor}.${n + 1}`),
          term,
          types[k],
          options.interpolate,
        ),
    ),
  }));
}

/** The observations that the responses of `setup.model` name. `active` are the positions that the method varies. */
export function readExperiments(setup: Setup, active: readonly number[]): CalibrationData {
  const { model, check } = setup;
  const terms = placedTerms(setup, model);
  const options = dataOptions(model)?.data;
  if (!options) return { terms, configurationPositions: [], experiments: [] };

  const wanted = options.num_config_variables;
  const configurationPositions = wanted > 0 ? heldPositions(model, active, wanted) : [];
  if (configurationPositions.length !== wanted) {
    throw check.error(
      options,
      'num_config_variables',
      `the data set ${counted(wanted, 'configuration variable')}, but the model has ${counted(configurationPositions.length, 'inactive state variable')}`,
      'Declare one state variable for each, in the order of the columns.',
    );
  }
  const layout = { terms, configurationPositions };
  if (options.kind === 'calibration_data')
    return { ...layout, experiments: readFolder(setup, options, layout) };
  if (terms.some(({ isField }) => isField))
    throw check.error(
      options,
      undefined,
      'this file holds scalars alone',
      "Use 'calibration_data' for fields.",
    );
  const experiments = readScalarFile(setup, options, {
    experiments: options.num_experiments || 1,
    configuration: configurationPositions.map((i) => model.variables.list[i]),
    terms,
    hasVariance: varianceTypes(setup, options, terms).map((type) => type !== 'none'),
  });
  return { ...layout, experiments };
}
