import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { after } from 'node:test';

export interface Quirks {
  /** Changes the real server's reply. */
  rewrite?(reply: string, query: string): string;
  /** Answers in the server's place by returning true. */
  intercept?(request: IncomingMessage, response: ServerResponse, query: string): unknown;
}

/** Stands before a real endpoint, and gives it the habits of other servers. */
export async function proxyTo(target: string, quirks: Quirks) {
  const queries: string[] = [];
  const server = createServer(async (request, response) => {
    const body = await text(request);
    const isForm = request.headers['content-type']!.includes('form');
    const query = isForm ? [...new URLSearchParams(body).values()].join() : body;
    queries.push(query);
    if (quirks.intercept?.(request, response, query)) return;
    const headers = { 'content-type': request.headers['content-type']!, accept: request.headers.accept! };
    const reply = await fetch(new URL(request.url!, target), { method: 'POST', headers, body });
    const replied = await reply.text();
    response.writeHead(reply.status).end(quirks.rewrite?.(replied, query) ?? replied);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  after(() => server.close().closeAllConnections());
  const url = Object.assign(new URL(target), { port: (server.address() as AddressInfo).port }).href;
  return { url, queries };
}

/** Drops all but the first rows of each result, without a word. */
export function capAt(rows: number): Quirks {
  return {
    rewrite(reply) {
      if (reply.startsWith('?'))
        return `${reply
          .split('\n')
          .slice(0, -1)
          .slice(0, rows + 1)
          .join('\n')}\n`;
      if (!reply.startsWith('{')) return reply;
      const { head, results } = JSON.parse(reply);
      return JSON.stringify({ head, results: { bindings: results.bindings.slice(0, rows) } });
    },
  };
}
