import type { GlobalSearchOptions, LocalSearchOptions } from '../../../grammar/methods/epistemic.js';
import type { Engine, Plan } from '../engine.js';
import { findBounds, globalStrategy } from './bounds.js';
import { readDomain, type Domain } from './cells.js';
import { localStrategy } from './local-search.js';
import type { Strategy } from './strategy.js';

function planInterval(domain: Domain, strategy: Strategy): Plan {
  return {
    runs: strategy.runs,
    fixedDesign: strategy.runs !== undefined,
    async run(run) {
      const { findings, details } = await findBounds(domain, strategy, run);
      return { ...findings, details: { kind: 'interval', ...details } };
    },
  };
}

export const globalInterval: Engine<GlobalSearchOptions> = (options, setup) => {
  const domain = readDomain(options, setup, false);
  return planInterval(domain, globalStrategy(options, 'ego', setup, domain));
};

export const localInterval: Engine<LocalSearchOptions> = (options, setup) => {
  const domain = readDomain(options, setup, false);
  return planInterval(domain, localStrategy(options, setup, domain));
};
