import { messageOf } from '../../errors.js';
import { counted } from '../../text.js';
import { excerpt } from '../excerpt.js';
import { blankAnswer, GRADIENT, HESSIAN, VALUE, wanting, type Signature } from '../simulator.js';
import { memberOf, numbersIn, parseLenientJson } from './json.js';
import { BadOutput, checkForFailure } from './output.js';
import type { ResultsFormat } from './results.js';

function entry(part: unknown, section: string, name: string, size: number): number[] {
  const found = memberOf(memberOf(part, section), name);
  if (found === undefined) throw new BadOutput(`has no "${name}" under "${section}"`);
  const numbers = numbersIn(found);
  if (numbers?.length === size) return numbers;
  throw new BadOutput(
    `has ${excerpt(JSON.stringify(found))} for "${name}" under "${section}", not ${counted(size, 'number')}`,
  );
}

export function jsonResults(signature: Signature): ResultsFormat {
  return {
    split(text, batched) {
      checkForFailure(text);
      let parsed;
      try {
        parsed = parseLenientJson(text);
      } catch (error) {
        throw new BadOutput(`is not valid JSON: ${excerpt(messageOf(error), 200)}`);
      }
      return batched && Array.isArray(parsed) ? parsed : [parsed];
    },
    read(part, request) {
      if (/^(?:true|1)$/i.test(String(memberOf(part, 'fail')))) throw new BadOutput('reports a failure');
      const answer = blankAnswer(signature, request);
      const d = request.derivativeVariables.length;
      const store = (section: string, bit: number, size: number, into?: Float64Array): void => {
        for (const i of wanting(request, bit))
          into?.set(entry(part, section, signature.responses[i], size), i * size);
      };
      store('functions', VALUE, 1, answer.values);
      store('gradients', GRADIENT, d, answer.gradients);
      store('hessians', HESSIAN, d * d, answer.hessians);
      signature.metadata.forEach((name, k) => answer.metadata?.set(entry(part, 'metadata', name, 1), k));
      return answer;
    },
  };
}
