import { DeckError } from '../deck/diagnostic.js';
import {
  InputError,
  Interrupted,
  messageOf,
  MethodError,
  SimulationError,
  StorageError,
  UqxError,
} from '../errors.js';

export const EXIT = {
  success: 0,
  input: 2,
  simulation: 3,
  method: 4,
  storage: 5,
  internal: 70,
  interrupted: 130,
} as const;

const CODES = [
  [InputError, EXIT.input],
  [SimulationError, EXIT.simulation],
  [MethodError, EXIT.method],
  [StorageError, EXIT.storage],
  [Interrupted, EXIT.interrupted],
] as const;

export function exitCodeOf(error: unknown): number {
  return CODES.find(([type]) => error instanceof type)?.[1] ?? EXIT.internal;
}

export function describeError(error: unknown): string {
  if (error instanceof DeckError || error instanceof Interrupted) return error.message;
  if (error instanceof UqxError) return `error: ${error.message}`;
  const detail =
    process.env.UQX_DEBUG && error instanceof Error
      ? error.stack
      : `${messageOf(error)}\nSet UQX_DEBUG=1 for the stack trace.`;
  return `internal error: ${detail}`;
}
