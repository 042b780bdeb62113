export type { Results } from './results/results.js';
