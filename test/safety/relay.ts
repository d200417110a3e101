import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { after } from 'node:test';

type Mode = 'up' | 'down' | 'hung';

/** A loopback relay in front of a real server, which can go down or hang at a chosen moment. */
export async function startRelay(serverUrl: string) {
  const target = new URL(serverUrl);
  const sockets = new Set<Socket>();
  let mode: Mode = 'up';
  let trap: { text: string; isDelivered: boolean } | undefined;
  const set = (next: Mode) => {
    if (next !== 'hung' && next !== mode) for (const socket of sockets) socket.destroy();
    mode = next;
  };
  const relay = createServer({ noDelay: true }, (client) => {
    if (mode === 'down') return client.destroy();
    const server = connect({ port: Number(target.port), host: target.hostname, noDelay: true });
    let isLast = false;
    for (const [socket, other] of [
      [client, server],
      [server, client],
    ] as const) {
      sockets.add(socket);
      socket.on('error', () => undefined).on('close', () => (sockets.delete(socket), other.destroy()));
    }
    server.on('data', (chunk) => (isLast ? set('down') : mode === 'up' && client.write(chunk)));
    client.on('data', (chunk) => {
      if (trap && chunk.includes(trap.text)) {
        isLast = trap.isDelivered;
        trap = undefined;
        if (!isLast) set('down');
      }
      if (mode === 'up') server.write(chunk);
    });
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  after(() => (set('down'), relay.close()));
  const url = new URL(serverUrl);
  url.port = String((relay.address() as AddressInfo).port);
  return {
    url: url.href,
    set,
    /** Goes down at the next message that holds the text: before the server gets it, or before its answer is back. */
    failAt: (text: string, isDelivered = false) => void (trap = { text, isDelivered }),
  };
}
