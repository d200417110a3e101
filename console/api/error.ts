import type { PlanStep } from './types.js';

export interface Place {
  readonly line: number;
  readonly column: number;
}

/** `code` is the gateway's, or one of the console's own, such as UNREACHABLE. */
export class ApiError extends Error {
  constructor(
    message: string,
    readonly code?: string,
    readonly place?: Place,
    /** The one that is unavailable. */
    readonly store?: string,
  ) {
    super(message);
  }
}

export interface Reply<T> {
  readonly data?: T | null;
  readonly errors?: readonly { readonly message: string; readonly extensions?: Readonly<Record<string, unknown>> }[];
  readonly extensions?: { readonly warnings?: readonly string[]; readonly plan?: { readonly steps: PlanStep[] } };
}

export function errorOf({ errors }: Reply<unknown>): ApiError | undefined {
  const [error] = errors ?? [];
  if (!error) return undefined;
  const { code, line, column, store, committed } = error.extensions ?? {};
  const place = typeof line === 'number' && typeof column === 'number' ? { line, column } : undefined;
  const text = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
  return new ApiError(capitalLine(error.message), committed === true ? 'COMMITTED' : text(code), place, text(store));
}

export function capitalLine(message: string): string {
  return message.replace(/^line /, 'Line ');
}

export function dataOf<T>(reply: Reply<T>): T {
  if (reply.data && !reply.errors?.length) return reply.data;
  throw errorOf(reply) ?? new ApiError('The gateway sent an empty reply.');
}

/** A proxy in front of the gateway may answer with a page of its own. */
export function parseReply<T>(status: number, body: string): Reply<T> {
  try {
    const reply = JSON.parse(body) as Reply<T>;
    if ('data' in reply || 'errors' in reply) return reply;
  } catch {
    // Told below.
  }
  throw new ApiError(`Something in between answered in its place, with HTTP ${status}.`, 'UNREACHABLE');
}

export function unreachable(): ApiError {
  return new ApiError('Check that the gateway is running and that this machine can reach it.', 'UNREACHABLE');
}

/** For a change that got no reply. */
export function unconfirmed(error: unknown): never {
  if (asApiError(error).code !== 'UNREACHABLE') throw error;
  throw new ApiError(
    'No reply came from the gateway. The change was made either whole or not at all, so look before you try again.',
    'UNCONFIRMED',
  );
}

export function asApiError(error: unknown): ApiError {
  return error instanceof ApiError ? error : new ApiError(error instanceof Error ? error.message : String(error));
}
