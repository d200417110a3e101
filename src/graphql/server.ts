import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { KnowledgeBase } from '../knowledge/index.js';
import { BeringError, badInput, messageOf } from '../logic/index.js';
import { Access, type AccessOptions } from './access.js';
import type { Call } from './call.js';
import { applyCors } from './http/cors.js';
import { Exchange } from './http/exchange.js';
import { sendBackup, sendExport } from './http/export.js';
import { sendConsole, sendGraphiql, wantsGraphiql } from './http/pages.js';
import { RateLimit } from './http/rate.js';
import { graphqlRoute, healthRoute, metricsRoute, readinessRoute, type Route } from './http/routes.js';
import { Subscriptions } from './live/index.js';
import { createLogger, type LogOptions } from './log.js';
import { Metrics } from './metrics.js';
import type { ApiModule } from './module.js';
import { AllowList } from './operations/allow-list.js';
import { Operations } from './operations/index.js';
import type { About } from './resolvers/core.js';
import { RoleSchemas } from './role-schemas.js';
import { sparqlRoute } from './sparql/index.js';
import { UpgradableRequest, WebSockets } from './websocket/index.js';

export interface GatewayOptions extends About {
  readonly host: string;
  /** 0 takes any free port. */
  readonly port: number;
  readonly typed: ApiModule | undefined;
  readonly access: AccessOptions;
  /** The origins whose pages may call the API. */
  readonly origins: readonly string[];
  readonly log: LogOptions;
  readonly pollMs: number;
  /** What GraphiQL opens on. */
  readonly examples: string | undefined;
  /** Further routes, by path. */
  readonly routes?: ReadonlyMap<string, Route> | undefined;
}

export interface Gateway {
  /** Without a path. */
  readonly url: string;
  /** Takes no new request, lets those under way end, and ends subscriptions. The knowledge base stays open. */
  close(): Promise<void>;
}

const STOP_GRACE_MS = 10_000;
/** Longer than common load balancers keep a connection idle, so that they never reuse one that is closing. */
const KEEP_ALIVE_MS = 65_000;

export async function startGateway(kb: KnowledgeBase, options: GatewayOptions): Promise<Gateway> {
  const schemas = new RoleSchemas(options, options.typed, kb, options.access.schemaPerRole ?? false);
  const log = createLogger(options.log);
  const access = new Access(options.access, (message) => log.warn(message));
  const allowList = options.access.allowList && new AllowList(options.access.allowList, schemas.whole);
  const rate = new RateLimit(kb.limits.requestsPerSecond);
  const metrics: Metrics = new Metrics(kb, () => subscriptions.counts);
  const { slowQueryMs } = options.log;
  const subscriptions = new Subscriptions({ kb, metrics, pollMs: options.pollMs, slowQueryMs });
  const operations = new Operations({
    kb,
    schemaFor: schemas.of.bind(schemas),
    allowList,
    subscriptions,
    slowQueryMs,
  });
  const sockets = new WebSockets(
    { operations, rate, log, identify: access.identify.bind(access), record: recordOnSocket },
    options.origins,
  );
  const routes = new Map<string, Route>([
    ['/graphql', graphqlRoute(operations, rate)],
    ['/health', healthRoute],
    ['/ready', readinessRoute(kb)],
    ['/metrics', metricsRoute(metrics)],
    ['/sparql', sparqlRoute(kb)],
    ['/export', { handle: (exchange): Promise<void> => sendExport(exchange, kb) }],
    ['/backup', { methods: ['GET'], handle: (exchange): Promise<void> => sendBackup(exchange, kb) }],
    ...(options.routes ?? []),
  ]);

  async function serve(exchange: Exchange, route: Route | undefined): Promise<void> {
    const { request, response } = exchange;
    if (applyCors(exchange, options.origins)) return;
    if (!route?.isProbe && !rate.admits(request)) return exchange.refuse(rate.refusal, 429);
    const methods = route?.methods ?? ['GET', 'HEAD'];
    if (route && !methods.includes(request.method!)) {
      response.setHeader('Allow', methods.join(', '));
      return exchange.refuse(badInput(`This route takes only ${methods.join(' and ')}`), 405);
    }
    if (!route) return sendConsole(exchange);
    if (exchange.path === '/graphql' && wantsGraphiql(request)) return sendGraphiql(exchange, options.examples);
    if (!route.isProbe) {
      exchange.caller = await access.identify(request.headers);
      if (exchange.caller.listedOnly && !route.keepsAllowList)
        throw new BeringError(
          'FORBIDDEN',
          'This route is closed, as the gateway runs only the operations on its allow-list',
        );
    }
    await route.handle(exchange);
  }

  function record({ id, path, request, response, operation, operationName, codes, start }: Exchange): void {
    const ms = performance.now() - start;
    const isApi = operation === 'sparql' || (path === '/graphql' && !wantsGraphiql(request));
    if (isApi) metrics.countRequest(operation, ms, codes);
    const status = response.headersSent ? response.statusCode : undefined;
    const line = { id, method: request.method, path: path.slice(0, 200), status, ms: Math.round(ms * 10) / 10 };
    log.info(
      { ...line, ...(isApi && { operation, operationName }), errors: codes.length ? codes : undefined },
      'request',
    );
  }

  function recordOnSocket({ id, operation, operationName, codes, start }: Call): void {
    const ms = performance.now() - start;
    metrics.countRequest(operation, ms, codes);
    const line = { id, method: 'WS', path: '/graphql', ms: Math.round(ms * 10) / 10, operation, operationName };
    log.info({ ...line, errors: codes.length ? codes : undefined }, 'request');
  }

  let closing: Promise<void> | undefined;
  const server = createServer(
    { keepAliveTimeout: KEEP_ALIVE_MS, IncomingMessage: UpgradableRequest },
    (request: IncomingMessage, response: ServerResponse) => {
      const exchange = new Exchange(request, response, log, kb.newBudget());
      const route = routes.get(exchange.path.replace(/\/$/, ''));
      response.on('close', () => {
        if (!route?.isProbe) record(exchange);
        if (closing) setImmediate(() => server.closeIdleConnections());
      });
      serve(exchange, route).catch((error: unknown) => exchange.refuse(error));
    },
  );
  server.on('upgrade', (request, socket, head) => sockets.upgrade(request, socket, head));
  const release = (): void => {
    sockets.close();
    subscriptions.close();
    metrics.close();
  };
  try {
    await once(server.listen(options.port, options.host), 'listening');
  } catch (error) {
    release();
    const reason =
      (error as { code?: string }).code === 'EADDRINUSE'
        ? 'it is in use. Choose another with --port.'
        : messageOf(error);
    throw badInput(`Cannot listen on port ${options.port} of ${options.host}: ${reason}`);
  }

  async function close(): Promise<void> {
    const force = setTimeout(() => {
      server.closeAllConnections();
      sockets.terminate();
    }, STOP_GRACE_MS);
    const closed = once(server.close(), 'close');
    release();
    await closed;
    clearTimeout(force);
  }
  const host = options.host.includes(':') ? `[${options.host}]` : options.host;
  return { url: `http://${host}:${(server.address() as AddressInfo).port}`, close: () => (closing ??= close()) };
}
