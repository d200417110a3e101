import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { extname } from 'node:path';
import { badInput } from '../../logic/index.js';
import type { Exchange } from './exchange.js';

const CONSOLE = new URL('../../../dist/console/', import.meta.url);
const TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};
const SHARED_POLICY =
  "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; base-uri 'none'; frame-ancestors 'none'";
const GRAPHIQL_POLICY = `${SHARED_POLICY}; script-src 'unsafe-inline' 'unsafe-eval' blob:; worker-src blob:; font-src data:`;

const DEFAULT_EXAMPLES = `# Press the play button and choose an operation.

query WhatIsHere {
  stores { name kind available atomCount }
  predicates { name arity stores atomCount }
}

query SomeTriples {
  answers(query: "?(S, P, O) :- triple(S, P, O).", first: 10) {
    records
    plan { text }
  }
}
`;

const MARK = 'BERING_EXAMPLES';
let graphiql: Promise<Buffer[]> | undefined;

/** The console: `/`, and its files under `/console/`. */
export async function sendConsole(exchange: Exchange): Promise<void> {
  const { path, request, response } = exchange;
  const name = path === '/' ? 'index.html' : /^\/console\/(\w[\w.-]*)$/.exec(path)?.[1];
  const type = name && TYPES[extname(name)];
  const content = type ? await readFile(new URL(name, CONSOLE)).catch(() => undefined) : undefined;
  if (!type || !content) {
    const problem = path === '/' ? 'The console is not built: run "npm run build".' : 'There is no such page.';
    return exchange.refuse(badInput(`${problem} The API is at /graphql.`), 404);
  }
  const tag = `"${createHash('sha256').update(content).digest('base64url')}"`;
  response
    .setHeader('Content-Security-Policy', SHARED_POLICY)
    .setHeader('Cache-Control', 'no-cache')
    .setHeader('ETag', tag);
  if (request.headers['if-none-match']?.includes(tag)) response.writeHead(304).end();
  else exchange.send(200, type, content);
}

export function wantsGraphiql({ method, headers }: IncomingMessage): boolean {
  return method === 'GET' && (headers.accept ?? '').includes('text/html');
}

/** One page with all that it needs inside. It opens on the address's `query`, which it keeps up to date, or on the examples. */
export async function sendGraphiql(exchange: Exchange, examples: string = DEFAULT_EXAMPLES): Promise<void> {
  const [before, after] = await (graphiql ??= renderAroundQuery());
  // The examples stand in a script, where "</script>" would end it.
  const query = exchange.parameters.get('query') ? 'undefined' : JSON.stringify(examples).replaceAll('<', '\\u003c');
  const { response } = exchange;
  response.writeHead(200, { 'Content-Type': TYPES['.html'], 'Content-Security-Policy': GRAPHIQL_POLICY });
  response.write(before);
  response.write(query);
  response.end(after);
}

/** The page is 9 MB, so it is loaded only when someone asks, and then once. */
async function renderAroundQuery(): Promise<Buffer[]> {
  const { renderGraphiQL } = await import('@graphql-yoga/render-graphiql');
  // `defaultQuery` is ignored by this renderer, and headers that persist would leave the admin token on disk.
  const options = { title: 'Bering', subscriptionsProtocol: 'SSE', shouldPersistHeaders: false, query: MARK } as const;
  return renderGraphiQL(options)
    .split(`"${MARK}"`)
    .map((part) => Buffer.from(part));
}
