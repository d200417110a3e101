import { isUtf8 } from 'node:buffer';
import type { KnowledgeBase } from '../../knowledge/index.js';
import { BeringError, badInput, limitExceeded } from '../../logic/index.js';
import type { Metrics } from '../metrics.js';
import type { Operations } from '../operations/index.js';
import { createEndpoint } from '../yoga.js';
import { isBatch, sendBatch } from './batch.js';
import { fitsInMemory, readBody } from './body.js';
import type { Exchange } from './exchange.js';
import type { RateLimit } from './rate.js';

export interface Route {
  /** By default GET and HEAD. */
  readonly methods?: readonly string[];
  /** Whether anyone may call it, at any rate. Otherwise the caller must be allowed to read. */
  readonly isProbe?: boolean;
  /** Whether it is open to callers who are bound by the allow-list. */
  readonly keepsAllowList?: boolean;
  handle(exchange: Exchange): void | Promise<void>;
}

export const healthRoute: Route = { isProbe: true, handle: (exchange) => exchange.sendJson(200, { status: 'ok' }) };

/** 200 when every store answers and no change waits. */
export function readinessRoute({ federation }: KnowledgeBase): Route {
  return {
    isProbe: true,
    handle(exchange: Exchange): void {
      const stores = Object.fromEntries(federation.handles.map(({ name, failure }) => [name, failure ? 'down' : 'up']));
      if (federation.replica) stores['journal'] = federation.replica.isCurrent ? 'up' : 'down';
      const writePending = federation.writer.isStuck;
      const ready = !writePending && !Object.values(stores).includes('down');
      exchange.sendJson(ready ? 200 : 503, { ready, writePending, stores });
    },
  };
}

export function metricsRoute({ registry }: Metrics): Route {
  return {
    keepsAllowList: true,
    async handle(exchange: Exchange): Promise<void> {
      // The rows that stores give to others tell of hidden predicates.
      if (exchange.caller.visible) throw new BeringError('FORBIDDEN', 'Metrics need a role that sees every predicate');
      exchange.send(200, registry.contentType, await registry.metrics());
    },
  };
}

export function graphqlRoute(operations: Operations, rate: RateLimit): Route {
  const { limits } = operations.setting.kb;
  const endpoint = createEndpoint(operations);
  return {
    methods: ['GET', 'POST'],
    keepsAllowList: true,
    async handle(exchange: Exchange): Promise<void> {
      const { request, caller } = exchange;
      if (request.method === 'POST') {
        const isMultipart = /^multipart\//i.test(request.headers['content-type'] ?? '');
        const setting = isMultipart && !caller.refusal ? 'maxUploadBytes' : 'maxBodyBytes';
        exchange.body = await readBody(request, limits[setting]);
        if (!exchange.body)
          return exchange.refuse(limitExceeded(`limits.${setting}`, `The body is over ${limits[setting]} bytes`), 413);
        if (!isMultipart && !isUtf8(exchange.body)) throw badInput('The body is not valid UTF-8');
        if (!fitsInMemory(exchange, isMultipart, limits)) return;
        if (isBatch(exchange)) return sendBatch(exchange, operations, rate);
      }
      await endpoint(exchange);
    },
  };
}
