import { once } from 'node:events';
import { connect } from 'node:net';

/**
 * The requests a second that a GraphQL server answers to clients that each send the next body once they have a reply.
 * It speaks HTTP on bare sockets, since `fetch` would take more of the machine than the server does.
 */
export async function requestsPerSecond(
  url: string,
  nextBody: () => string,
  clients: number,
  milliseconds: number,
  token?: string,
): Promise<number> {
  const { hostname, port, host } = new URL(url);
  const authorization = token ? `Authorization: Bearer ${token}\r\n` : '';
  const head = `POST /graphql HTTP/1.1\r\nHost: ${host}\r\n${authorization}Content-Type: application/json\r\nContent-Length: `;
  const sockets = Array.from({ length: clients }, () => connect(Number(port), hostname).setNoDelay());
  await Promise.all(sockets.map((socket) => once(socket, 'connect')));
  const start = performance.now();
  let answered = 0;
  const runs = sockets.map(
    (socket) =>
      new Promise<void>((resolve, reject) => {
        const send = (body: string): boolean => socket.write(`${head}${Buffer.byteLength(body)}\r\n\r\n${body}`);
        let reply = '';
        socket.on('error', reject).on('close', () => reject(new Error(`${url} closed a connection`)));
        socket.setEncoding('latin1').on('data', (chunk: string) => {
          const bodyAt = (reply += chunk).indexOf('\r\n\r\n') + 4;
          if (bodyAt < 4 || reply.length < bodyAt + Number(/content-length: (\d+)/i.exec(reply)![1])) return;
          if (!reply.startsWith('{"data":', bodyAt) || reply.includes('"errors":')) return reject(new Error(reply));
          answered++;
          reply = '';
          if (performance.now() - start < milliseconds) send(nextBody());
          else resolve();
        });
        send(nextBody());
      }),
  );
  try {
    await Promise.all(runs);
    return (1000 * answered) / (performance.now() - start);
  } finally {
    for (const socket of sockets) socket.destroy();
  }
}
