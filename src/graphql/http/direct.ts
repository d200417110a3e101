import type { ExecutionArgs } from 'graphql';
import type { Exchange } from './exchange.js';

/** A larger body is worth neither the saving nor the risk of parsing it twice. */
const MOST_BYTES = 16 * 1024;
const SENT = /^application\/json(?:; ?charset=utf-8)?$/i;
/** The first choice of the client decides. */
const ACCEPTED = /^(?:\*\/\*|application\/(graphql-response\+)?json)(?:,|$)/;

export interface PlainRequest extends Pick<ExecutionArgs, 'variableValues' | 'operationName'> {
  readonly query: string;
  /** The content type of its reply. */
  readonly type: string;
}

/** The request, if it is JSON of the commonest form and wants JSON back. Yoga has an answer for any other. */
export function plainRequest({ request: { headers }, body }: Exchange): PlainRequest | undefined {
  const accepted = ACCEPTED.exec(headers.accept ?? '*/*');
  if (!body || body.length > MOST_BYTES || !accepted || !SENT.test(headers['content-type'] ?? '')) return undefined;
  let params: unknown;
  try {
    params = JSON.parse(body.toString());
  } catch {
    return undefined;
  }
  if (!isRecord(params)) return undefined;
  const { query, variables = null, operationName = null, extensions = null, ...others } = params;
  if (typeof query !== 'string' || Object.keys(others).length) return undefined;
  if (extensions !== null && (!isRecord(extensions) || 'plan' in extensions)) return undefined;
  if (variables !== null && !isRecord(variables)) return undefined;
  if (operationName !== null && typeof operationName !== 'string') return undefined;
  const type = `application/${accepted[1] ?? ''}json; charset=utf-8`;
  return { query, variableValues: variables, operationName, type };
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
