export interface Place {
  readonly line: number;
  readonly column: number;
}

export class ApiError extends Error {
  constructor(
    message: string,
    readonly code?: string,
    readonly place?: Place,
  ) {
    super(message);
  }
}

export interface Reply<T> {
  readonly data?: T | null;
  readonly errors?: readonly { readonly message: string; readonly extensions?: Readonly<Record<string, unknown>> }[];
}

export function dataOf<T>({ data, errors }: Reply<T>): T {
  const [error] = errors ?? [];
  if (!error && data) return data;
  if (!error) throw new ApiError('The gateway sent an empty reply.');
  const { code, line, column } = error.extensions ?? {};
  const place = typeof line === 'number' && typeof column === 'number' ? { line, column } : undefined;
  throw new ApiError(error.message.replace(/^line /, 'Line '), typeof code === 'string' ? code : undefined, place);
}

/** A proxy in front of the gateway may answer with a page of its own. */
export function parseReply<T>(status: number, body: string): T {
  let reply: Reply<T> | null;
  try {
    reply = JSON.parse(body) as Reply<T> | null;
  } catch {
    reply = null;
  }
  if (!reply) throw new ApiError(`The reply (HTTP ${status}) is not GraphQL.`);
  return dataOf(reply);
}

export function unreachable(): ApiError {
  return new ApiError('Check that the gateway is running and that this machine can reach it.', 'UNREACHABLE');
}

export function asApiError(error: unknown): ApiError {
  return error instanceof ApiError ? error : new ApiError(error instanceof Error ? error.message : String(error));
}
