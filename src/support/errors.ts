import { getSystemErrorMap } from 'node:util';

export type ErrorCode =
  | 'usage'
  | 'unsupported'
  | 'closed'
  | 'no-device'
  | 'no-permission'
  | 'busy'
  | 'native-module'
  | 'link-silent'
  | 'link-garbled'
  | 'link-lost'
  | 'health-test'
  | 'device-status'
  | 'output';

/**
 * Every failure that getrnd expects. `code` is stable; `message` and `hint` are for people.
 * @example await device.read(-1).catch((error) => error instanceof GetrndError && console.log(error.code));
 */
export class GetrndError extends Error {
  override readonly name = 'GetrndError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    /** The next step for the user. */
    readonly hint?: string,
    options?: { cause?: unknown },
  ) {
    super(message, options);
  }
}

export function usageError(message: string, hint?: string): GetrndError {
  return new GetrndError('usage', message, hint);
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is GetrndError {
  return error instanceof GetrndError && codes.includes(error.code);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Returns the `ENOENT`-style code of an error from the operating system. */
export function errnoOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

export function isSystemError(error: unknown): boolean {
  return error instanceof Error && 'syscall' in error;
}

/** Returns the operating system's description of an error, without the call and the path. */
export function reasonOf(error: unknown): string {
  return (
    getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1] ?? messageOf(error)
  );
}
