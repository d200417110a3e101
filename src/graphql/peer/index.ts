import { once } from 'node:events';
import type { z } from 'zod';
import type { KnowledgeBase } from '../../knowledge/index.js';
import { badInput, limitExceeded } from '../../logic/index.js';
import { Deadline } from '../../store/index.js';
import {
  WireTerms,
  callShape,
  envelopeShape,
  faultIn,
  setTrail,
  type Call,
  type GatewayId,
} from '../../store/peer/index.js';
import { presentError } from '../errors.js';
import { fitsInMemory, readBody } from '../http/body.js';
import type { Exchange } from '../http/exchange.js';
import type { Route } from '../http/routes.js';
import { describe } from './describe.js';
import { read } from './read.js';
import type { PeerRequest } from './peer-request.js';
import { write } from './write.js';

/** Serves this gateway's stated atoms to another gateway, as far as its token may see them. */
export function peerRoute(kb: KnowledgeBase, ownId: () => GatewayId): Route {
  return {
    methods: ['POST'],
    async handle(exchange: Exchange): Promise<void> {
      const { request, response, caller } = exchange;
      const setting = caller.refusal ? 'maxBodyBytes' : 'maxUploadBytes';
      const most = kb.limits[setting];
      const body = (exchange.body = await readBody(request, most));
      if (!body) return exchange.refuse(limitExceeded(`limits.${setting}`, `The body is over ${most} bytes`), 413);
      // Batches are long lists by design, so memory alone bounds them.
      if (!fitsInMemory(exchange, false, { ...kb.limits, maxTokens: Infinity })) return;
      const json = parseJson(body);
      const { trail } = checked(envelopeShape, json);
      const call = checked(callShape, json);
      const deadline = new Deadline(kb.limits.timeoutMs);
      setTrail(deadline, trail);
      response.on('close', () => deadline.cancel());
      const id = ownId();
      await send(answer(call, { kb, caller, id, trail, terms: new WireTerms(id), deadline }), exchange, deadline);
    },
  };
}

async function* answer(call: Call, peerRequest: PeerRequest): AsyncIterable<unknown> {
  if (call.call === 'describe') yield describe(peerRequest);
  else if (call.call === 'write') yield await write(call, peerRequest);
  else yield* read(call, peerRequest);
}

async function send(values: AsyncIterable<unknown>, exchange: Exchange, deadline: Deadline): Promise<void> {
  const { response } = exchange;
  response.setHeader('Content-Type', 'application/x-ndjson');
  try {
    for await (const value of values)
      if (!response.write(`${JSON.stringify({ value })}\n`)) await deadline.race(once(response, 'drain'));
    response.end('{"end":true}\n');
  } catch (error) {
    if (!response.headersSent) throw error;
    const { message, extensions } = presentError(error, exchange.onUnexpected);
    exchange.codes.push(String(extensions['code']));
    response.end(`${JSON.stringify({ error: { code: extensions['code'], message } })}\n`);
  }
}

function parseJson(body: Buffer): unknown {
  try {
    return JSON.parse(body.toString());
  } catch {
    throw badInput('The body is not JSON');
  }
}

function checked<T>(shape: z.ZodType<T>, json: unknown): T {
  const { data, error } = shape.safeParse(json);
  if (error) throw badInput(`This is no request of a gateway. At ${faultIn(error)}`);
  return data;
}
