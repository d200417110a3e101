/** The causes that callers can tell apart; GraphQL shows one as `extensions.code`. */
export type ErrorCode =
  | 'BAD_INPUT'
  | 'UNAUTHENTICATED'
  | 'FORBIDDEN'
  | 'STORE_UNAVAILABLE'
  | 'LIMIT_EXCEEDED'
  | 'CONSTRAINT_VIOLATED'
  | 'CONFLICT'
  | 'WRITE_PENDING'
  | 'DATA_DAMAGED'
  | 'CANCELLED';

/** A position in a text. Lines and columns count from 1. */
export interface Place {
  readonly file?: string | undefined;
  readonly line: number;
  readonly column: number;
}

/** An error that is fit to show: neither its message nor its details hold a secret. */
export class BeringError extends Error {
  override readonly name: string = 'BeringError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly details: Readonly<Record<string, unknown>> = {},
  ) {
    super(message);
  }
}

/** `file:3:7`, or `line 3, column 7` for text that came from no file. */
export function describePlace({ file, line, column }: Place): string {
  return file === undefined ? `line ${line}, column ${column}` : `${file}:${line}:${column}`;
}

export function badInput(message: string, place?: Place): BeringError {
  if (!place) return new BeringError('BAD_INPUT', message);
  return new BeringError('BAD_INPUT', `${describePlace(place)}: ${message}`, { ...place });
}

/** `setting` is the config key that raises the limit, such as `limits.maxRows`. */
export function limitExceeded(setting: string, message: string, place?: Place): BeringError {
  const where = place ? `${describePlace(place)}: ` : '';
  return new BeringError('LIMIT_EXCEEDED', `${where}${message} (setting: ${setting})`, { setting, ...place });
}

export function storeUnavailable(store: string, reason: string): BeringError {
  return new BeringError('STORE_UNAVAILABLE', `Store "${store}" is unavailable: ${reason}`, { store });
}

export function hasCode(error: unknown, code: ErrorCode): error is BeringError {
  return error instanceof BeringError && error.code === code;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
