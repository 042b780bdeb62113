// The flat-histogram iteration: chains sample the inputs with each bin of the response weighted by the
// inverse of its estimated probability, and their visits improve the estimate.
import { accepts } from '../../numerics/mcmc/chain.js';
import type { Random } from '../../numerics/random.js';
import { clamp, range, sum, withLength } from '../../numerics/vector.js';
import type { Run } from '../engine.js';
import type { Exploration } from './explore.js';
import { binOf, type Grid } from './grid.js';
import { Moves, type Move } from './moves.js';
import type { Oracle, Simulator, State } from './oracle.js';
import { firstSettled, nextTheta, poolHistograms } from './pooling.js';
import { Reservoir } from './reservoir.js';
import { emptyTally, mergeTallies, record, type Tally } from './tally.js';

export interface Schedule {
  readonly iterations: number;
  readonly steps: number;
  readonly chains: number;
  /** How many of the last iterations to pool. Default: those that have settled. */
  readonly pooled?: number;
  /** Whether to start from equal weights, as the paper does, and not from the exploration's. */
  readonly equalStart: boolean;
}

interface WalkIteration {
  readonly theta: Float64Array;
  /** One for each group of chains. A chain never changes its group, so the groups give the errors. */
  readonly tallies: readonly Tally[];
  readonly steps: number;
  readonly simulator_runs: number;
  readonly acceptance: number;
}

export interface Walk {
  readonly grid: Grid;
  readonly iterations: readonly WalkIteration[];
  /** The last of them, on which the estimate rests. */
  readonly pooled: readonly WalkIteration[];
  readonly probabilities: Float64Array;
  readonly reservoir: Reservoir;
}

interface Chain {
  state: State;
  bin: number;
  steps: number;
  readonly length: number;
  readonly tally: Tally;
  /** The move whose run it is waiting for. */
  waiting?: Move;
}

interface Iteration {
  readonly grid: Grid;
  readonly oracle: Oracle;
  readonly moves: Moves;
  readonly reservoir: Reservoir;
  readonly logTheta: Float64Array;
  readonly burnIn: number;
  readonly random: Random;
}

const MOST_GROUPS = 32;
const STEPS_BETWEEN_BREATHS = 2000;

function settle(chain: Chain, move: Move, proposed: State, iteration: Iteration): void {
  const { grid, logTheta, random } = iteration;
  const bin = binOf(grid.edges, proposed.value);
  const taken =
    !Number.isNaN(proposed.value) && accepts(move.logRatio + logTheta[chain.bin] - logTheta[bin], random);
  iteration.moves.count(move, taken);
  if (taken) {
    chain.state = proposed;
    chain.bin = bin;
  }
  chain.waiting = undefined;
  if (chain.steps++ < iteration.burnIn) return;
  record(chain.tally, grid, chain.state.value, chain.state.deviation);
  iteration.reservoir.offer(chain.bin, chain.state, random);
}

/** A wrong prediction can hold a chain in a rare bin for good, so states are predicted again as runs come in. */
function review(chain: Chain, { grid, oracle }: Iteration): void {
  if (chain.state.deviation === 0) return;
  const state = oracle.review(chain.state, grid);
  chain.state = state;
  chain.bin = binOf(grid.edges, state.value);
}

/** Chains move in turn. One that needs a run waits, and the rest go on until a batch is full. */
async function advance(chains: readonly Chain[], iteration: Iteration, run: Run): Promise<void> {
  const { grid, oracle, moves, random } = iteration;
  let batch: { chain: Chain; move: Move }[] = [];
  let idle = 0;
  for (let turn = 0; idle < chains.length || batch.length > 0; turn++) {
    const chain = chains[turn % chains.length];
    idle = chain.waiting || chain.steps === chain.length ? idle + 1 : 0;
    if (idle === 0) {
      const move = moves.propose(chain.state.point, random);
      const guessed = oracle.guess(move.point, grid, random);
      if (guessed) settle(chain, move, guessed, iteration);
      else batch.push({ chain, move: (chain.waiting = move) });
    }
    if (
      batch.length >= Math.min(oracle.batchSize, chains.length) ||
      (idle >= chains.length && batch.length > 0)
    ) {
      const states = await oracle.run(
        batch.map(({ move }) => move.point),
        grid,
      );
      for (const other of chains) review(other, iteration);
      states.forEach((state, i) => settle(batch[i].chain, batch[i].move, state, iteration));
      if (states.length < batch.length) return;
      batch = [];
      idle = 0;
    }
    if (oracle.exhausted) return;
    if (turn % STEPS_BETWEEN_BREATHS === 0) await run.breathe();
  }
}

/** The exploration took the surrogate at its word, so a chain's first state is judged like any other step. */
async function confirmed(
  states: readonly State[],
  grid: Grid,
  oracle: Oracle,
  random: Random,
): Promise<State[]> {
  const guesses = states.map(({ point }) => oracle.guess(point, grid, random));
  const runs = await oracle.run(
    states.filter((_, i) => !guesses[i]).map(({ point }) => point),
    grid,
  );
  const found = guesses.map((guess) => guess ?? runs.shift()!).filter(({ value }) => !Number.isNaN(value));
  return states.map((state, i) => found[i % found.length] ?? state);
}

export async function flatten(
  { iterations: count, steps, chains: width, pooled: wanted, equalStart }: Schedule,
  grid: Grid,
  exploration: Exploration,
  oracle: Oracle,
  simulator: Simulator,
  run: Run,
): Promise<Walk> {
  const bins = grid.edges.length + 1;
  const moves = new Moves(
    simulator.dimension,
    exploration.modes.flat().map((mode) => withLength(mode, 1)),
  );
  const start = run.random.stream('start');
  let reservoir = new Reservoir(bins);
  for (const state of exploration.states) reservoir.offer(binOf(grid.edges, state.value), state, start);
  let states = range(width).map((i) =>
    equalStart ? exploration.states[i % exploration.states.length] : reservoir.draw(start),
  );
  if (oracle.use) states = await confirmed(states, grid, oracle, start);
  let probabilities = equalStart
    ? new Float64Array(bins).fill(1 / bins)
    : exploration.quantiles.probabilities(grid.edges);
  const iterations: WalkIteration[] = [];
  const histograms: Float64Array[] = [];
  for (let k = 0; k < count; k++) {
    run.progress(`iteration ${k + 1} of ${count}`);
    const random = run.random.stream(k);
    const theta = nextTheta(probabilities, steps);
    if (k > 0 || !equalStart) moves.tune(reservoir.evenSample(), random);
    // The later half is always pooled, and the reservoir must be a sample of what is.
    if (k > 0 && k === count >> 1) reservoir = new Reservoir(bins);
    const tallies = range(Math.min(width, MOST_GROUPS)).map(() => emptyTally(grid));
    const chains = states.map((state, i): Chain => ({
      state,
      bin: binOf(grid.edges, state.value),
      steps: 0,
      length: Math.floor((steps + i) / width),
      tally: tallies[i % tallies.length],
    }));
    const burnIn = k === (equalStart ? 1 : 0) ? clamp(Math.floor(steps / width / 10), 1, 50) : 0;
    const iteration = { grid, oracle, moves, reservoir, logTheta: theta.map(Math.log), burnIn, random };
    const before = simulator.runs;
    for (const chain of chains) review(chain, iteration);
    await advance(chains, iteration, run);
    states = chains.map(({ state }) => state);
    const taken = sum(chains.map((chain) => chain.steps));
    const { visits } = mergeTallies(tallies);
    if (sum(visits) === 0) break;
    iterations.push({
      theta,
      tallies,
      steps: taken,
      simulator_runs: simulator.runs - before,
      acceptance: moves.acceptance,
    });
    histograms.push(visits);
    probabilities = poolHistograms(
      histograms,
      iterations.map((own) => own.theta),
      theta,
    );
    if (taken < steps) break;
  }
  if (iterations.length === 0) return { grid, iterations, pooled: [], probabilities, reservoir };
  // The weights have drawn on all the iterations, which keeps them steady. The estimate must not.
  const thetas = iterations.map(({ theta }) => theta);
  const first = wanted ? Math.max(0, iterations.length - wanted) : firstSettled(histograms, thetas);
  probabilities = poolHistograms(histograms.slice(first), thetas.slice(first), probabilities);
  return { grid, iterations, pooled: iterations.slice(first), probabilities, reservoir };
}
