/** A failure that the user can act on. Its message is shown as it is, with no stack trace. */
export class UqxError extends Error {
  override readonly name: string = this.constructor.name;
}

/** A flag, deck or data file is wrong. */
export class InputError extends UqxError {}

/** The simulator failed, and `failure_capture` gave no way to go on. */
export class SimulationError extends UqxError {}

/** The method cannot give an answer for this model. */
export class MethodError extends UqxError {}

/** A file could not be written, or is in use by another study. */
export class StorageError extends UqxError {}

/** The study was stopped from outside. */
export class Interrupted extends UqxError {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a failed system call, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'part of its path is not a folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the limit on file size is reached',
};

/** Why a file operation failed, in plain words. */
export function reasonOf(error: unknown): string {
  return REASONS[codeOf(error) ?? ''] ?? messageOf(error);
}
