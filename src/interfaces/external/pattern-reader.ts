import { resolve } from 'node:path';
import type { InterfaceOptions } from '../../../grammar/blocks/interface.js';
import type { PatternOptions } from '../../../grammar/blocks/interface-files.js';
import { InputError } from '../../errors.js';
import { counted, listed } from '../../text.js';
import { BadOutput, readOutput } from '../files/output.js';
import { matchesOf, pickFrom, regularPattern, textPattern, type Pattern } from '../files/patterns.js';
import { variableInputs } from '../formulas/formula-simulator.js';
import { readFormulas } from '../formulas/formulas.js';
import { Graph } from '../formulas/graph.js';
import { compile } from '../formulas/program.js';
import { blaming } from '../settings.js';
import { pointAt, type Host, type Signature } from '../simulator.js';
import { reading, type Reader } from './reader.js';

/** The responses with each field counted once, then the metadata. */
function outputNames({ responses, fields, metadata }: Signature): string[] {
  const names = responses.flatMap((name, i) => {
    const field = fields.find(({ start, length }) => i >= start && i < start + length);
    return field ? (i === field.start ? [field.descriptor] : []) : [name];
  });
  return [...names, ...metadata];
}

/** The names of the values that a pick stands for: its own, or those of a field's elements. */
function elementsOf({ responses, fields }: Signature, name: string): readonly string[] {
  const field = fields.find(({ descriptor }) => descriptor === name);
  return field ? responses.slice(field.start, field.start + field.length) : [name];
}

function checkPicks(
  patterns: readonly Pattern[],
  picked: readonly string[],
  signature: Signature,
  hasFormulas: boolean,
): void {
  const idle = patterns.find(({ picks }) => picks.length === 0);
  if (idle) throw new InputError(`'${idle.text}' picks nothing: put {name} where the number is`);
  const known = new Set(signature.variables.map(({ descriptor }) => descriptor));
  const outputs = new Set([...signature.responses, ...signature.metadata]);
  for (const name of picked) {
    if (known.has(name)) throw new InputError(`'${name}' is picked twice, or is also a variable`);
    if (!hasFormulas && !outputs.delete(name)) {
      throw new InputError(
        `'${name}' is not a response; the responses are ${listed(outputNames(signature))}`,
      );
    }
    known.add(name);
  }
  if (!hasFormulas && outputs.size > 0) throw new InputError(`no pattern picks ${listed([...outputs])}`);
}

/** Reads `output_patterns`, and the `formulas` that turn what they pick into responses. */
export function patternReader(
  options: PatternOptions,
  block: InterfaceOptions,
  signature: Signature,
  host: Host,
): Reader {
  const { output_files: files = [], occurrence } = options;
  if (files.length > 1 && files.length !== options.value.length) {
    const cause = `there are ${files.length} files for ${counted(options.value.length, 'pattern')}`;
    throw host.check.error(
      options,
      'output_files',
      cause,
      "Give one file, or one for each pattern; '-' is what the drivers print.",
    );
  }
  const lengthOf = (name: string): number => elementsOf(signature, name).length;
  const read = (text: string, fallback?: string): Pattern =>
    options.regular_expressions ? regularPattern(text, fallback) : textPattern(text, lengthOf, fallback);
  const names = outputNames(signature);
  const patterns = blaming(host, options, undefined, () =>
    options.value.map((text, k) => read(text, names[k])),
  );
  const alarms = blaming(host, options, 'failure_patterns', () =>
    (options.failure_patterns ?? []).map((text) => read(text)),
  );
  const picked = patterns.flatMap(({ picks }) => picks.flatMap(({ name }) => elementsOf(signature, name)));
  blaming(host, options, undefined, () =>
    checkPicks(patterns, picked, signature, block.formulas !== undefined),
  );

  const inputs = variableInputs(signature);
  picked.forEach((name, k) => inputs.set(name, { position: signature.variables.length + k }));
  const graph = new Graph();
  const outputs = blaming(host, block, 'formulas', () =>
    readFormulas(graph, block.formulas ?? [], inputs, [...signature.responses, ...signature.metadata]),
  );
  const program = compile(graph, outputs);

  return (site, { batch, rows }) => {
    const texts = new Map<string, string>();
    const search = <T>(file: string, find: (text: string) => T): T =>
      reading(file === '-' ? "the driver's output" : `the output file '${file}'`, () => {
        const text = texts.get(file) ?? readOutput(file === '-' ? site.log : resolve(site.directory, file));
        texts.set(file, text);
        return find(text);
      });
    for (const alarm of alarms) {
      for (const file of new Set(['-', ...files])) {
        search(file, (text) => {
          if (!matchesOf(alarm, text).next().done)
            throw new BadOutput(`matches the failure pattern '${alarm.text}'`);
        });
      }
    }
    const found = patterns.flatMap((pattern, k) =>
      search(files[k] ?? files[0] ?? '-', (text) => pickFrom(pattern, text, occurrence, lengthOf)),
    );
    const point = Float64Array.from([...pointAt(signature, batch, rows[0]), ...found]);
    program.run(point, point.length, 0, 1);
    const values = program.columns.map((column) => column[0]);
    const m = signature.responses.length;
    return [{ values: values.slice(0, m), metadata: values.length > m ? values.slice(m) : undefined }];
  };
}
