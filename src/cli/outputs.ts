import { writeJson } from '../report/json.js';
import { toText } from '../report/terminal.js';
import type { Results } from '../results/results.js';
import { TextSink, writeText } from '../storage/files.js';
import type { Study } from '../study/study.js';
import { print, styleOf, type Messages } from './console.js';

/** Where a study's products go. `-` is standard output. */
export interface Destinations {
  readonly output?: string;
  readonly json?: string;
  readonly report?: string;
  readonly tabular?: string;
}

/** Writes the results in every form that was asked for. One that fails does not stop the others. */
export async function writeResults(
  results: Results,
  study: Study,
  to: Destinations,
  messages: Messages,
): Promise<void> {
  const { output_precision, results_output } = study.environment;
  const digits = output_precision ? Math.min(output_precision, 17) : undefined;
  const plain = (): string => toText(results, { colour: false, digits });
  const json = (path: string): void => {
    const sink = new TextSink(path);
    writeJson(results, (piece) => sink.write(piece));
    sink.close();
  };
  const steps: (() => unknown)[] = [
    () => to.json && json(to.json),
    async () => {
      // The plotting library is large, so it is loaded only here.
      if (to.report)
        writeText(
          to.report,
          (await import('../report/html/page.js')).toHtml(results, study.deck.complaints.source),
        );
    },
    () => results_output && json(`${results_output.results_output_file}.json`),
    () => results_output?.text && writeText(`${results_output.results_output_file}.txt`, plain()),
    () => {
      if (to.output && to.output !== '-') writeText(to.output, plain());
      else if (![to.json, to.tabular, to.report].includes('-'))
        print(toText(results, { ...styleOf(1), digits }));
      else if (!messages.quiet)
        messages.say(toText(results, { ...styleOf(2), colour: false, digits }).trimEnd());
    },
  ];
  const errors: unknown[] = [];
  for (const step of steps)
    await Promise.resolve()
      .then(step)
      .catch((error: unknown) => errors.push(error));
  if (errors.length > 0) throw errors[0];
}
