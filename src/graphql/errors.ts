import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import { BeringError } from '../logic/index.js';

export const PERSISTED_QUERY_NOT_FOUND = 'PERSISTED_QUERY_NOT_FOUND';
const KEPT_CODES: readonly unknown[] = ['INTERNAL_ERROR', PERSISTED_QUERY_NOT_FOUND];

/** The error as a client sees it: always with a code, and never with anything of an error that we did not expect. */
export function presentError(error: unknown, onUnexpected: (cause: unknown) => void): GraphQLError {
  const presented = withCode(error, onUnexpected);
  if (error instanceof GraphQLError && error.extensions['committed']) presented.extensions['committed'] = true;
  return presented;
}

function withCode(error: unknown, onUnexpected: (cause: unknown) => void): GraphQLError {
  const located = error instanceof GraphQLError ? error : undefined;
  let cause = error;
  while (cause instanceof GraphQLError && cause.originalError) cause = cause.originalError;
  const where = { nodes: located?.nodes, source: located?.source, positions: located?.positions, path: located?.path };
  const http = located?.extensions['http'];
  if (cause instanceof BeringError) {
    const place = cause.code === 'BAD_INPUT' ? located?.locations?.[0] : undefined;
    return new GraphQLError(cause.message, {
      ...where,
      extensions: { code: cause.code, ...place, ...cause.details, http },
    });
  }
  if (located && cause instanceof GraphQLError) {
    const code = KEPT_CODES.includes(located.extensions['code']) ? located.extensions['code'] : 'BAD_INPUT';
    return new GraphQLError(located.message, {
      ...where,
      extensions: { ...located.locations?.[0], ...located.extensions, code },
    });
  }
  onUnexpected(cause);
  const message = "The gateway failed in a way that it did not expect. Its log has the cause, under this request's id.";
  return new GraphQLError(message, { ...where, extensions: { code: 'INTERNAL_ERROR', unexpected: true } });
}

/** Presents the errors of a request, and notes their codes for its log line. */
export function presentErrors(
  errors: readonly unknown[],
  { codes, onUnexpected }: { readonly codes: string[]; readonly onUnexpected: (cause: unknown) => void },
): GraphQLError[] {
  const presented = errors.map((error) => presentError(error, onUnexpected));
  codes.push(...new Set(presented.map(({ extensions }) => String(extensions['code']))));
  return presented;
}

/** Presented errors as JSON values, without what only the server reads. */
export function formatErrors(errors: readonly GraphQLError[]): GraphQLFormattedError[] {
  return errors.map((error) => ({
    ...error.toJSON(),
    extensions: { ...error.extensions, http: undefined, unexpected: undefined },
  }));
}

/** Makes what the work refuses a refusal of the whole request. */
export function refusing<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof BeringError ? requestError(error) : error;
  }
}

/** A refusal of the whole request, before execution. Clients that accept only plain JSON get it with status 200. */
export function requestError(error: Error): GraphQLError {
  const located = error instanceof GraphQLError ? error : undefined;
  return new GraphQLError(error.message, {
    nodes: located?.nodes,
    originalError: error,
    extensions: { http: { spec: true, status: 400 } },
  });
}
