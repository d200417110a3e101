import { subscribe } from 'node:diagnostics_channel';
import type { Socket } from 'node:net';

const BOLT_PORT = 7687;
const ports = new Set<number>();

/**
 * The driver sends a request in pieces of 1,400 bytes and leaves Nagle's algorithm on, so a batch of more than some 30
 * keys waits 40 ms for an acknowledgement. It has no setting for that, but Node announces each new socket.
 */
export function sendWithoutDelay(url: string): void {
  if (!ports.size) subscribe('net.client.socket', (message) => watch((message as { socket: Socket }).socket));
  ports.add(Number(/:(\d+)(?:[/?]|$)/.exec(url)?.[1] ?? BOLT_PORT));
}

function watch(socket: Socket): void {
  socket.once('connect', (): void => {
    if (ports.has(socket.remotePort!)) socket.setNoDelay(true);
  });
}
