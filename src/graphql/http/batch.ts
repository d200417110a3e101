import type { GraphQLError } from 'graphql';
import { badInput, limitExceeded, messageOf } from '../../logic/index.js';
import type { Operations, Prepared } from '../operations/index.js';
import { serialise, type Reply } from '../reply.js';
import type { Exchange } from './exchange.js';
import type { RateLimit } from './rate.js';

const BLANKS = new Set(Buffer.from(' \t\r\n'));
const OPEN_BRACKET = 0x5b;

export function isBatch({ request, body }: Exchange): boolean {
  const first = body?.find((byte) => !BLANKS.has(byte));
  return first === OPEN_BRACKET && /^application\/json\b/i.test(request.headers['content-type'] ?? '');
}

/** Answers a JSON list of operations with a list of results. Each fails alone, and sees the mutations before it. */
export async function sendBatch(exchange: Exchange, operations: Operations, rate: RateLimit): Promise<void> {
  const sent = readList(exchange.body!, operations.setting.kb.limits.maxBatch);
  exchange.body = undefined;
  if (!rate.admits(exchange.request, sent.length - 1)) return exchange.refuse(rate.refusal, 429);
  // Each operation under way listens for the client's leaving.
  exchange.response.setMaxListeners(0);
  const run = ({ args, kind, wantsPlan }: Prepared): Promise<Reply> =>
    kind === 'subscription'
      ? Promise.reject(badInput('A subscription cannot be part of a batch'))
      : operations.run(args, exchange, wantsPlan);
  const replies: Promise<Reply>[] = [];
  for (const params of sent) {
    const prepared = operations.prepare(params, exchange);
    const isMutation = 'kind' in prepared && prepared.kind === 'mutation';
    if (isMutation) await Promise.all(replies);
    const reply = 'errors' in prepared ? Promise.resolve(prepared) : run(prepared);
    replies.push(reply.catch((error: GraphQLError) => ({ errors: [error] })));
    if (isMutation) await replies.at(-1);
  }
  const parts = (await Promise.all(replies)).flatMap((reply, i) => [i ? ',' : '[', serialise(reply, exchange)]);
  exchange.operation = 'batch';
  exchange.operationName = undefined;
  const bytes = [...parts, ']'].map((part) => (typeof part === 'string' ? Buffer.from(part) : part));
  exchange.send(200, 'application/json; charset=utf-8', Buffer.concat(bytes));
}

function readList(body: Buffer, most: number): unknown[] {
  let list: unknown[];
  try {
    list = JSON.parse(body.toString()) as unknown[];
  } catch (error) {
    throw badInput(`The body is not JSON: ${messageOf(error)}`);
  }
  if (!list.length) throw badInput('The batch holds no operation');
  if (list.length > most) throw limitExceeded('limits.maxBatch', `The batch has more than ${most} operations`);
  return list;
}
