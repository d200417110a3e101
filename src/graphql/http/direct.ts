import { faultOfParams, type OperationParams } from '../operations/params.js';
import type { Exchange } from './exchange.js';

/** A larger body is worth neither the saving nor the risk of parsing it twice. */
const MOST_BYTES = 16 * 1024;
const SENT = /^application\/json(?:; ?charset=utf-8)?$/i;
/** The first choice of the client decides. */
const ACCEPTED = /^(?:\*\/\*|application\/(graphql-response\+)?json)(?:,|$)/;

export interface PlainRequest {
  readonly params: OperationParams;
  /** The content type of its reply. */
  readonly type: string;
}

/** The request, if it is JSON of the commonest form and wants JSON back. Yoga has an answer for any other. */
export function plainRequest({ request: { headers }, body }: Exchange): PlainRequest | undefined {
  const accepted = ACCEPTED.exec(headers.accept ?? '*/*');
  if (!body || body.length > MOST_BYTES || !accepted || !SENT.test(headers['content-type'] ?? '')) return undefined;
  let params: OperationParams;
  try {
    params = JSON.parse(body.toString()) as OperationParams;
  } catch {
    return undefined;
  }
  if (faultOfParams(params) || (params.extensions && 'plan' in params.extensions)) return undefined;
  return { params, type: `application/${accepted[1] ?? ''}json; charset=utf-8` };
}
