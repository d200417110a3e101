import {
  SingleFieldSubscriptionsRule,
  getOperationAST,
  specifiedRules,
  validate,
  type DocumentNode,
  type ExecutionArgs,
  type ExecutionResult,
  type GraphQLError,
  type GraphQLSchema,
  type Source,
} from 'graphql';
import { createYoga, isAsyncIterable, type Plugin } from 'graphql-yoga';
import { LRUCache } from 'lru-cache';
import type { KnowledgeBase } from '../knowledge/index.js';
import { BeringError, type Limits } from '../logic/index.js';
import { RequestContext } from './context.js';
import { parseWithinLimits, requireShallow } from './document-limits.js';
import { presentError, requestError } from './errors.js';
import { executeIn, planOf } from './execution.js';
import { plainRequest } from './http/direct.js';
import type { Exchange } from './http/exchange.js';
import type { Subscriptions } from './live/index.js';
import { logSlowQuery } from './log.js';
import { prepareReply, type Reply } from './reply.js';

interface ServerContext {
  exchange: Exchange;
  /** If the operation has run already. */
  result?: ExecutionResult | undefined;
}

type GatewayPlugin = Plugin<ServerContext, ServerContext>;

/** One stream can carry a whole dashboard, so a subscription may have several root fields. */
const RULES = specifiedRules.filter((rule) => rule !== SingleFieldSubscriptionsRule);
/** A syntax tree takes some 50 times the memory of its text. */
const CACHED_CHARACTERS = 1_000_000;

export function createEndpoint(
  schema: GraphQLSchema,
  kb: KnowledgeBase,
  subscriptions: Subscriptions,
  slowQueryMs: number,
): (exchange: Exchange) => Promise<void> {
  const documents = useDocuments(kb.limits);
  const execution = useExecution(kb, subscriptions, slowQueryMs);
  const yoga = createYoga<ServerContext, object>({
    schema,
    cors: false,
    graphiql: false,
    landingPage: false,
    logging: false,
    maskedErrors: false,
    parserAndValidationCache: false,
    plugins: [useReadBody(), documents.plugin, execution.plugin, useErrorCodes()],
  });
  // Yoga's way in and out costs as much as a lookup, so a known query that succeeds is answered without it.
  return async (exchange: Exchange): Promise<void> => {
    const plain = plainRequest(exchange);
    const document = plain && documents.known(plain.query);
    let result: Reply | undefined;
    if (document && getOperationAST(document, plain.operationName)?.operation === 'query') {
      const args = { schema, document, variableValues: plain.variableValues, operationName: plain.operationName };
      result = await execution.run(args, exchange, false).catch((error: GraphQLError) => ({ errors: [error] }));
      if (!result.errors) return exchange.send(200, plain.type, result.stringify?.(result) ?? JSON.stringify(result));
    }
    await yoga.handle(exchange.request, exchange.response, { exchange, result });
  };
}

/** The server has read the body, under its limit. Yoga's own parsers take it from there. */
function useReadBody(): GatewayPlugin {
  return {
    onRequestParse({ request, requestParser, setRequestParser, serverContext, fetchAPI }): void {
      const { exchange } = serverContext;
      const { body } = exchange;
      exchange.body = undefined;
      if (!body || !requestParser) return;
      const { url, method, headers } = request;
      setRequestParser(() =>
        requestParser(new fetchAPI.Request(url, { method, headers, body: body as Uint8Array<ArrayBuffer> })),
      );
    },
  };
}

/** Parses and validates each distinct document once. */
function useDocuments(limits: Limits): { plugin: GatewayPlugin; known(text: string): DocumentNode | undefined } {
  const documents = new LRUCache<string, DocumentNode>({
    max: 2000,
    maxSize: CACHED_CHARACTERS,
    maxEntrySize: CACHED_CHARACTERS / 10,
    sizeCalculation: (_, text): number => text.length + 1,
  });
  const valid = new WeakSet<DocumentNode>();
  const parse = (source: string | Source, { memory }: Exchange): DocumentNode => {
    const text = typeof source === 'string' ? source : source.body;
    let document = documents.get(text);
    if (!document) documents.set(text, (document = refusing(() => parseWithinLimits(text, limits, memory))));
    return document;
  };
  const known = (text: string): DocumentNode | undefined => {
    const document = documents.get(text);
    return document && valid.has(document) ? document : undefined;
  };
  const plugin: GatewayPlugin = {
    onParse: ({ setParseFn, context }): void =>
      setParseFn((source: string | Source) => parse(source, context.exchange)),
    onValidate({ params: { schema, documentAST }, setResult }): void {
      const errors = valid.has(documentAST) ? [] : validate(schema, documentAST, RULES);
      if (!errors.length) valid.add(documentAST);
      setResult([...errors]);
    },
  };
  return { plugin, known };
}

function useExecution(
  kb: KnowledgeBase,
  subscriptions: Subscriptions,
  slowQueryMs: number,
): {
  plugin: GatewayPlugin;
  run(args: ExecutionArgs, exchange: Exchange, wantsPlan: boolean): Promise<ExecutionResult>;
} {
  const begin = (args: ExecutionArgs, exchange: Exchange): void => {
    const operation = getOperationAST(args.document, args.operationName);
    exchange.operation = operation?.operation ?? 'invalid';
    exchange.operationName = operation?.name?.value;
    refusing(() => requireShallow(args.variableValues, kb.limits));
  };
  const run = async (args: ExecutionArgs, exchange: Exchange, wantsPlan: boolean): Promise<ExecutionResult> => {
    begin(args, exchange);
    const context = new RequestContext(kb, exchange.caller);
    const onLeave = (): void => context.deadline.cancel();
    exchange.response.on('close', onLeave);
    try {
      const result = await prepareReply(await executeIn(context, args), context.deadline, exchange.memory);
      const ms = performance.now() - exchange.start;
      if (ms >= slowQueryMs) logSlowQuery(exchange, ms, args.document, context.reports);
      return wantsPlan ? { ...result, extensions: { ...result.extensions, plan: planOf(context.reports) } } : result;
    } finally {
      exchange.response.off('close', onLeave);
      context.close();
    }
  };
  const execute = async (args: ExecutionArgs): Promise<ExecutionResult> => {
    const { exchange, result, params } = args.contextValue as ServerContext & {
      params: { extensions?: { plan?: unknown } };
    };
    return result ?? run(args, exchange, params.extensions?.plan === true);
  };
  const subscribe = (args: ExecutionArgs): AsyncIterable<ExecutionResult> => {
    const { exchange } = args.contextValue as ServerContext;
    begin(args, exchange);
    return refusing(() => subscriptions.subscribe(args, exchange));
  };
  const plugin: GatewayPlugin = {
    onExecute: ({ setExecuteFn }): void => setExecuteFn(execute),
    onSubscribe: ({ setSubscribeFn }): void => setSubscribeFn(subscribe),
  };
  return { plugin, run };
}

function useErrorCodes(): GatewayPlugin {
  return {
    onResultProcess({ result, setResult, serverContext: { exchange } }): void {
      if (Array.isArray(result) || isAsyncIterable(result) || !result.errors) return;
      const errors = result.errors.map((error) => presentError(error, exchange.onUnexpected));
      exchange.codes.push(...new Set(errors.map(({ extensions }) => String(extensions['code']))));
      setResult({ ...result, errors });
    },
  };
}

function refusing<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof BeringError ? requestError(error) : error;
  }
}
