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

/** The console: `/`, and its files under `/console/`. */
export async function sendConsole(exchange: Exchange): Promise<void> {
  const name = exchange.path === '/' ? 'index.html' : /^\/console\/(\w[\w.-]*)$/.exec(exchange.path)?.[1];
  const type = name && TYPES[extname(name)];
  const content = type ? await readFile(new URL(name, CONSOLE)).catch(() => undefined) : undefined;
  if (!type || !content) return exchange.refuse(badInput('There is no such page. The API is at /graphql.'), 404);
  exchange.response.setHeader('Content-Security-Policy', SHARED_POLICY).setHeader('Cache-Control', 'no-cache');
  exchange.send(200, type, content);
}

export function wantsGraphiql({ method, headers }: IncomingMessage): boolean {
  return method === 'GET' && (headers.accept ?? '').includes('text/html');
}

/** One page with all that it needs inside. It is large, and loaded only when someone asks. */
export async function sendGraphiql(exchange: Exchange, examples: string = DEFAULT_EXAMPLES): Promise<void> {
  const { renderGraphiQL } = await import('@graphql-yoga/render-graphiql');
  const mark = 'BERING_EXAMPLES';
  const page = renderGraphiQL({
    title: 'Bering',
    endpoint: '/graphql',
    subscriptionsProtocol: 'SSE',
    defaultQuery: mark,
  });
  // The renderer puts its options into a script as they are, where "</script>" would end it.
  const text = JSON.stringify(examples).replaceAll('<', '\\u003c');
  exchange.response.setHeader('Content-Security-Policy', GRAPHIQL_POLICY);
  exchange.send(
    200,
    TYPES['.html']!,
    page.replace(`"${mark}"`, () => text),
  );
}
