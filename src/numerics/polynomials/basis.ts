/** Functions of one variable that are orthonormal under its distribution. Function 0 is the constant 1. */
export interface Basis {
  /** Writes the values at `x` of the given functions, which ascend, and their slopes if there is room for them. */
  tabulate(x: number, functions: readonly number[], values: Float64Array, slopes?: Float64Array): void;
  /** A function that resolves the next finer detail than the given one. */
  finer(index: number): number;
}
