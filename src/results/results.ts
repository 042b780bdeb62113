import type { Findings } from './findings.js';
import type { ModelSummary } from './models.js';

/** Simulator runs over all interfaces. Surrogate calls are never among them. */
export interface EvaluationCounts {
  /** Evaluations that the methods asked for: `new` and `duplicate` together. */
  total: number;
  /** Those that the simulator ran. */
  new: number;
  /** Those answered by the cache or the restart file. */
  duplicate: number;
  /** Those of the new ones that failed, after any retries. */
  failed: number;
  /** Further tries of runs that had failed, if there were any. They are not among `new`. */
  retries?: number;
}

/** What a study finds: the top method's findings, with their cost and their warnings. */
export interface Results extends Omit<Findings, 'files'> {
  format: 'uqx-results';
  version: 1;
  method: string;
  seed: number;
  warnings: string[];
  evaluations: EvaluationCounts;
  /** The same counts for each interface. */
  interfaces: (EvaluationCounts & { id: string })[];
  /** The surrogate and nested models that the study used. */
  models: ModelSummary[];
  /** The tables that the study wrote. */
  files: { path: string; description: string }[];
}
