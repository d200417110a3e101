import type { ExecutionArgs, ExecutionResult, GraphQLError, Source } from 'graphql';
import { createYoga, isAsyncIterable, type Plugin } from 'graphql-yoga';
import { presentErrors, refusing } from './errors.js';
import { plainRequest } from './http/direct.js';
import type { Exchange } from './http/exchange.js';
import { closeIfStalled } from './live/stall.js';
import type { Operations } from './operations/index.js';
import type { OperationParams } from './operations/params.js';
import type { Reply } from './reply.js';

interface ServerContext {
  exchange: Exchange;
  /** If the operation has run already. */
  result?: ExecutionResult | undefined;
}

type GatewayPlugin = Plugin<ServerContext, ServerContext>;

/** Answers one operation over HTTP. */
export function createEndpoint(operations: Operations): (exchange: Exchange) => Promise<void> {
  const yoga = createYoga<ServerContext, object>({
    schema: ({ exchange }) => operations.setting.schemaFor(exchange.caller),
    cors: false,
    graphiql: false,
    landingPage: false,
    logging: false,
    maskedErrors: false,
    parserAndValidationCache: false,
    extraParamNames: ['documentId'],
    plugins: [useReadBody(), useDocuments(operations), useExecution(operations), useErrorCodes()],
  });
  // Yoga's way in and out costs as much as a lookup, so a known query or a mutation that succeeds is answered without it.
  return async (exchange: Exchange): Promise<void> => {
    const plain = plainRequest(exchange);
    const args =
      plain && (operations.knownQuery(plain.params, exchange.caller) ?? mutationIn(plain.params, exchange, operations));
    let result: Reply | undefined;
    if (args) {
      result = await operations.run(args, exchange, false).catch((error: GraphQLError) => ({ errors: [error] }));
      if (!result.errors) return exchange.send(200, plain.type, result.stringify?.(result) ?? JSON.stringify(result));
    }
    await yoga.handle(exchange.request, exchange.response, { exchange, result });
  };
}

/** Undefined unless the request is a mutation that may run. Yoga has the answer to any other. */
function mutationIn(params: OperationParams, exchange: Exchange, operations: Operations): ExecutionArgs | undefined {
  if (exchange.request.method !== 'POST' || !/^\s*mutation\b/.test(String(params.query))) return undefined;
  const prepared = operations.prepare(params, exchange);
  return 'args' in prepared && prepared.kind === 'mutation' ? prepared.args : undefined;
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

function useDocuments(operations: Operations): GatewayPlugin {
  return {
    onParams({ params, setParams, context }): void {
      const { exchange } = context as unknown as ServerContext;
      const inAddress = exchange.request.method === 'GET' && exchange.parameters.get('documentId');
      const sent: OperationParams = inAddress ? { ...params, documentId: inAddress } : { ...params };
      const query = refusing(() => operations.persisted.textOf(sent));
      if (query !== undefined) setParams({ ...params, query });
    },
    onParse: ({ setParseFn, context }): void =>
      setParseFn((source: string | Source) =>
        refusing(() => operations.parse(typeof source === 'string' ? source : source.body, context.exchange)),
      ),
    onValidate: ({ params: { schema, documentAST }, setResult }): void =>
      setResult([...operations.documents.validate(schema, documentAST)]),
  };
}

function useExecution(operations: Operations): GatewayPlugin {
  const execute = async (args: ExecutionArgs): Promise<ExecutionResult> => {
    const { exchange, result, params } = args.contextValue as ServerContext & { params: OperationParams };
    return result ?? operations.run(args, exchange, params.extensions?.['plan'] === true);
  };
  const subscribe = (args: ExecutionArgs): AsyncIterable<ExecutionResult> => {
    const { exchange } = args.contextValue as ServerContext;
    const { response } = exchange;
    const subscriber = operations.subscribe(args, exchange);
    // Without the header, nginx holds events back until its buffer is full.
    response.setHeader('X-Accel-Buffering', 'no');
    if (!response.destroyed) closeIfStalled(response);
    return subscriber;
  };
  return {
    onExecute: ({ setExecuteFn }): void => setExecuteFn(execute),
    onSubscribe: ({ setSubscribeFn }): void => setSubscribeFn(subscribe),
  };
}

function useErrorCodes(): GatewayPlugin {
  return {
    onResultProcess({ result, setResult, serverContext: { exchange } }): void {
      if (Array.isArray(result) || isAsyncIterable(result) || !result.errors) return;
      setResult({ ...result, errors: presentErrors(result.errors, exchange) });
    },
  };
}
