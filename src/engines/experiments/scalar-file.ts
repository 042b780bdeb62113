import type { FileOption, NumberLine } from '../../models/data-source.js';
import type { Column, TableFormat, WantedColumn } from '../../results/table.js';
import { counted } from '../../text.js';
import type { Setup } from '../engine.js';
import type { Experiment, Term } from './experiment.js';
import { complaint, requireFinite, requirePositive, type Source } from './shapes.js';

interface ScalarLayout {
  readonly experiments: number;
  readonly configuration: readonly Column[];
  readonly terms: readonly Term[];
  /** Whether each term has a column of variances. */
  readonly hasVariance: readonly boolean[];
}

/** Experiments are numbered, but come from no interface. */
const ANNOTATED: TableFormat = { kind: 'custom_annotated', header: true, eval_id: true, interface_id: false };

function linesOf(
  { data }: Setup,
  file: FileOption,
  columns: readonly Column[],
  complete = false,
): NumberLine[] {
  return data.lines(
    file,
    file.value,
    file.format?.kind === 'annotated' ? ANNOTATED : file.format,
    columns,
    complete,
  );
}

/** Dakota's default format has a header of any wording, and then rows that are numbered from 1. */
function unnumbered(lines: NumberLine[], width: number): NumberLine[] {
  const numbered = lines.every(
    ({ line, values }, k) => line > 1 && values.length === width + 1 && values[0] === k + 1,
  );
  return numbered ? lines.map(({ line, values }) => ({ line, values: values.slice(1) })) : lines;
}

/** How many values the first row has, where it may begin with these columns. */
export function rowWidth(setup: Setup, file: FileOption, columns: readonly Column[]): number {
  return linesOf(setup, file, columns)[0]?.values.length ?? 0;
}

/** Dakota reads numbers without regard to lines, so rows may wrap, and a single column may be written across. */
function rewrapped(lines: readonly NumberLine[], rows: number, width: number): NumberLine[] | undefined {
  const joined: { line: number; values: number[] }[] = [];
  for (const { line, values } of lines) {
    if (width > 1 && values.length + ((joined.at(-1)?.values.length ?? 0) % width) > width) return undefined;
    for (const value of values) {
      const last = joined.at(-1);
      if (last && last.values.length < width) last.values.push(value);
      else joined.push({ line, values: [value] });
    }
  }
  return joined.length === rows && joined[rows - 1].values.length === width ? joined : undefined;
}

function describeRow({ configuration, terms, hasVariance }: ScalarLayout): string {
  const parts = [
    counted(configuration.length, 'configuration value'),
    counted(terms.length, 'observation'),
    counted(hasVariance.filter(Boolean).length, 'variance'),
  ];
  return parts.filter((part) => !part.startsWith('0')).join(', then ');
}

function rowsOf(source: Source, lines: NumberLine[], layout: ScalarLayout, width: number): NumberLine[] {
  const { experiments } = layout;
  const odd = lines.find(({ values }) => values.length !== width);
  const rows = odd ? rewrapped(lines, experiments, width) : lines;
  if (odd && !rows) {
    throw complaint(
      source,
      odd.line,
      `expected ${counted(width, 'number')} (${describeRow(layout)}), found ${odd.values.length}`,
      "Check 'num_config_variables' and 'experiment_variance_type', and the format: 'annotated' has a header and experiment numbers, 'freeform' neither.",
    );
  }
  if (!rows || rows.length < experiments) {
    throw complaint(
      source,
      lines.at(-1)?.line,
      `expected ${counted(experiments, 'experiment')}, found ${lines.length} before the end of the file`,
      "Set 'num_experiments' to the number of rows, and write 'freeform' if the file has no header.",
    );
  }
  if (rows.length > experiments) {
    source.setup.check.warning(
      source.owner,
      undefined,
      `'${source.path}', line ${rows[experiments].line}: expected ${counted(experiments, 'experiment')}, found ${rows.length}; the rest are left out`,
      `Write 'num_experiments ${rows.length}' to use them all.`,
    );
  }
  return rows.slice(0, experiments);
}

function varianceColumn({ descriptor }: Term, only: boolean): WantedColumn {
  const names = (words: readonly string[]): string[] =>
    words.flatMap((word) => [
      `${descriptor}_${word}`,
      `${descriptor} ${word}`,
      `${word}_${descriptor}`,
      ...(only ? [word] : []),
    ]);
  return {
    descriptor: `${descriptor}_variance`,
    aliases: names(['variance', 'var']),
    roots: names(['std', 'stddev', 'stdev', 'std_dev', 'std_deviation', 'sd']),
  };
}

/** A file with a row for each experiment: its configuration, its observations, and their variances. */
export function readScalarFile(setup: Setup, file: FileOption, layout: ScalarLayout): Experiment[] {
  const { configuration, terms, hasVariance } = layout;
  const source = { setup, owner: file, path: file.value };
  const columns = [
    ...configuration,
    ...terms,
    ...terms.filter((_, k) => hasVariance[k]).map((term) => varianceColumn(term, terms.length === 1)),
  ];
  const lines = linesOf(setup, file, columns, true);
  const rows = rowsOf(
    source,
    file.format ? lines : unnumbered(lines, columns.length),
    layout,
    columns.length,
  );
  requireFinite(source, rows);
  return rows.map(({ line, values }) => {
    let next = configuration.length + terms.length;
    requirePositive(source, { line, values: values.slice(next) });
    return {
      configuration: values.slice(0, configuration.length),
      observations: terms.map((_, k) => ({
        values: [values[configuration.length + k]],
        variances: hasVariance[k] ? [values[next++]] : undefined,
      })),
    };
  });
}
