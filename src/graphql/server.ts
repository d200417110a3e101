import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { KnowledgeBase } from '../knowledge/index.js';
import { badInput, messageOf } from '../logic/index.js';
import type { Headers } from './access.js';
import type { Call } from './call.js';
import { Gate } from './gate.js';
import { Exchange } from './http/exchange.js';
import { wantsGraphiql } from './http/pages.js';
import { Subscriptions } from './live/index.js';
import type { LiveSetting } from './live/live-query.js';
import { Metrics } from './metrics.js';
import { createSite, type Site, type SiteOptions } from './site.js';
import { UpgradableRequest, WebSockets } from './websocket/index.js';
import type { SessionSetting } from './websocket/session.js';

export interface GatewayOptions extends SiteOptions {
  readonly host: string;
  /** 0 takes any free port. */
  readonly port: number;
}

/** Serves this from now on. If it throws, nothing has changed. */
export type Resume = (kb: KnowledgeBase, options: SiteOptions) => Promise<void>;

export interface Gateway {
  /** Without a path. */
  readonly url: string;
  /** Runs the work at a moment when nothing uses the knowledge base. Requests and subscriptions wait until it has resumed. */
  pause(work: (resume: Resume) => Promise<void>): Promise<void>;
  /** Runs other work on the knowledge base, which a pause waits for as for a request. */
  during(work: () => Promise<void>): Promise<void>;
  /** Takes no new request, lets those under way end, and ends subscriptions. The knowledge base stays open. */
  close(): Promise<void>;
}

const STOP_GRACE_MS = 10_000;
/** Longer than common load balancers keep a connection idle, so that they never reuse one that is closing. */
const KEEP_ALIVE_MS = 65_000;

export async function startGateway(kb: KnowledgeBase, options: GatewayOptions): Promise<Gateway> {
  const gate = new Gate();
  const headersOf = new WeakMap<Call, Headers>();
  const metrics: Metrics = new Metrics(kb, () => subscriptions.counts);
  const liveSetting = (over: KnowledgeBase, { pollMs, log }: SiteOptions): LiveSetting => ({
    kb: over,
    metrics,
    pollMs,
    slowQueryMs: log.slowQueryMs,
  });
  const subscriptions = new Subscriptions(liveSetting(kb, options));
  let site = createSite(kb, options, metrics, subscriptions);
  const sessions = { ...sessionsOn(site), admit, record: recordOnSocket };
  const sockets = new WebSockets(sessions);

  function admit(call: Call, headers: Headers): Promise<void> | undefined {
    headersOf.set(call, headers);
    return gate.enter(call);
  }

  async function serve(exchange: Exchange): Promise<void> {
    const held = site.routeOf(exchange)?.isProbe ? undefined : admit(exchange, exchange.request.headers);
    if (held) await held;
    try {
      await site.serve(exchange, site.routeOf(exchange));
    } finally {
      gate.leave(exchange);
    }
  }

  const resume: Resume = async (over, given) => {
    site = createSite(over, given, metrics, subscriptions);
    Object.assign(sessions, sessionsOn(site));
    metrics.follow(over);
    await subscriptions.resume(liveSetting(over, given), (args, call) => site.renew(args, headersOf.get(call)!));
  };

  function pause(work: (resume: Resume) => Promise<void>): Promise<void> {
    return gate.whenQuiet(() => {
      subscriptions.suspend();
      return work(resume);
    });
  }

  async function during(work: () => Promise<void>): Promise<void> {
    const visitor = { operation: 'command' };
    await gate.enter(visitor);
    await work().finally(() => gate.leave(visitor));
  }

  function record({ id, path, request, response, operation, operationName, codes, start }: Exchange): void {
    const ms = performance.now() - start;
    const isApi = operation === 'sparql' || (path === '/graphql' && !wantsGraphiql(request));
    if (isApi) metrics.countRequest(operation, ms, codes);
    const status = response.headersSent ? response.statusCode : undefined;
    const line = { id, method: request.method, path: path.slice(0, 200), status, ms: Math.round(ms * 10) / 10 };
    site.log.info(
      { ...line, ...(isApi && { operation, operationName }), errors: codes.length ? codes : undefined },
      'request',
    );
  }

  function recordOnSocket(call: Call): void {
    const { id, operation, operationName, codes, start } = call;
    gate.leave(call);
    const ms = performance.now() - start;
    metrics.countRequest(operation, ms, codes);
    const line = { id, method: 'WS', path: '/graphql', ms: Math.round(ms * 10) / 10, operation, operationName };
    site.log.info({ ...line, errors: codes.length ? codes : undefined }, 'request');
  }

  let closing: Promise<void> | undefined;
  const server = createServer(
    { keepAliveTimeout: KEEP_ALIVE_MS, IncomingMessage: UpgradableRequest },
    (request: IncomingMessage, response: ServerResponse) => {
      const exchange = new Exchange(request, response, site.log, site.kb.newBudget());
      response.on('close', () => {
        if (!site.routeOf(exchange)?.isProbe) record(exchange);
        if (closing) setImmediate(() => server.closeIdleConnections());
      });
      serve(exchange).catch((error: unknown) => exchange.refuse(error));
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
  return {
    url: `http://${host}:${(server.address() as AddressInfo).port}`,
    pause,
    during,
    close: () => (closing ??= close()),
  };
}

function sessionsOn({ operations, rate, log, access, options }: Site): Omit<SessionSetting, 'admit' | 'record'> {
  return { operations, rate, log, origins: options.origins, identify: access.identify.bind(access) };
}
