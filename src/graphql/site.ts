import type { ExecutionArgs } from 'graphql';
import type { Logger } from 'pino';
import type { KnowledgeBase } from '../knowledge/index.js';
import { BeringError, badInput } from '../logic/index.js';
import { Access, type AccessOptions, type Headers } from './access.js';
import { applyCors } from './http/cors.js';
import type { Exchange } from './http/exchange.js';
import { sendBackup, sendExport } from './http/export.js';
import { sendConsole, sendGraphiql, wantsGraphiql } from './http/pages.js';
import { RateLimit } from './http/rate.js';
import { graphqlRoute, healthRoute, metricsRoute, readinessRoute, type Route } from './http/routes.js';
import type { Renewal, Subscriptions } from './live/index.js';
import { createLogger, type LogOptions } from './log.js';
import type { Metrics } from './metrics.js';
import type { ApiModule } from './module.js';
import { AllowList, NOT_LISTED } from './operations/allow-list.js';
import { Operations } from './operations/index.js';
import type { About } from './resolvers/core.js';
import { RoleSchemas } from './role-schemas.js';
import { sparqlRoute } from './sparql/index.js';

export interface SiteOptions extends About {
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

/** All that a gateway serves from one knowledge base and one config. A reload makes another. */
export interface Site {
  readonly kb: KnowledgeBase;
  readonly options: SiteOptions;
  readonly log: Logger;
  readonly access: Access;
  readonly rate: RateLimit;
  readonly operations: Operations;
  routeOf(exchange: Exchange): Route | undefined;
  serve(exchange: Exchange, route: Route | undefined): Promise<void>;
  /** Tests a subscription that an earlier site let in, as if it were asked for now. */
  renew(args: ExecutionArgs, headers: Headers): Promise<Renewal>;
}

/** Throws if the options do not fit each other or the knowledge base. `metrics` and `subscriptions` outlast a site. */
export function createSite(
  kb: KnowledgeBase,
  options: SiteOptions,
  metrics: Metrics,
  subscriptions: Subscriptions,
): Site {
  const schemas = new RoleSchemas(options, options.typed, kb, options.access.schemaPerRole ?? false);
  const log = createLogger(options.log);
  const access = new Access(options.access, kb, options.typed, (message) => log.warn(message));
  const allowList = options.access.allowList && new AllowList(options.access.allowList, schemas.whole);
  const rate = new RateLimit(kb.limits.requestsPerSecond);
  const { slowQueryMs } = options.log;
  const operations = new Operations({
    kb,
    schemaFor: schemas.of.bind(schemas),
    allowList,
    subscriptions,
    slowQueryMs,
  });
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

  async function renew(args: ExecutionArgs, headers: Headers): Promise<Renewal> {
    const caller = await access.identify(headers);
    if (caller.listedOnly && !allowList!.has(args.document)) throw NOT_LISTED;
    const schema = schemas.of(caller);
    const errors = operations.documents.validate(schema, args.document);
    return errors.length ? { errors } : { args: { ...args, schema }, caller };
  }

  const routeOf = ({ path }: Exchange): Route | undefined => routes.get(path.replace(/\/$/, ''));
  return { kb, options, log, access, rate, operations, routeOf, serve, renew };
}
