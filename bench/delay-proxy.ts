import { once } from 'node:events';
import { Agent, createServer, request as forward } from 'node:http';
import type { AddressInfo } from 'node:net';

export interface DelayProxy {
  readonly url: string;
  /** The requests so far. */
  readonly requests: number;
  delayMs: number;
  close(): void;
}

/** Stands on loopback before an HTTP server, and holds each request back as a distant network would. */
export async function delayProxy(target: string, delayMs: number): Promise<DelayProxy> {
  const { hostname, port } = new URL(target);
  const agent = new Agent({ keepAlive: true });
  const server = createServer({ maxHeaderSize: 1 << 20, keepAliveTimeout: 600_000 }, (request, response) => {
    proxy.requests++;
    const { method, url: path, headers } = request;
    const timer = setTimeout(() => {
      const sent = forward({ hostname, port, method, path, headers, agent }, (reply) => {
        reply.pipe(response.writeHead(reply.statusCode!, reply.headers));
      });
      request.pipe(sent.on('error', () => response.destroy()));
      response.on('close', () => response.writableFinished || sent.destroy());
    }, proxy.delayMs);
    response.on('close', () => clearTimeout(timer));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const proxy = {
    url: Object.assign(new URL(target), { port: (server.address() as AddressInfo).port }).href,
    requests: 0,
    delayMs,
    close(): void {
      server.close().closeAllConnections();
      agent.destroy();
    },
  };
  return proxy;
}
