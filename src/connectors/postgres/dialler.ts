import { connect, type Socket } from 'node:net';
import { connect as connectTls, type ConnectionOptions } from 'node:tls';
import pg from 'pg';
import { TlsNegotiation, isAtLeast } from '../tls/index.js';
import type { Address } from './address.js';

export const CANCEL_MS = 2000;
const CANCEL_REQUEST = 80877102;
const TLS_REQUEST = 80877103;
const NO_TLS = 'The server does not support SSL connections';

/** What the driver knows of a connection, and its types leave out. */
type Connected = pg.Client & { readonly processID: number; readonly secretKey: number };

/** Makes the connections to one server, with the protection that its address asks for. */
export class Dialler {
  private readonly negotiation: TlsNegotiation;
  private readonly secured: WeakMap<pg.Client, ConnectionOptions> = new WeakMap();

  constructor(private readonly address: Address) {
    const isRefusal = ({ message }: Error): boolean => message === NO_TLS || /pg_hba\.conf|SSL required/.test(message);
    this.negotiation = new TlsNegotiation(address.tls, (error) => isRefusal(error as Error));
  }

  dial(config: pg.ClientConfig): Promise<pg.Client> {
    const { url, tls, bindsChannel, isDirect } = this.address;
    const common = {
      ...config,
      connectionString: url,
      keepAlive: true,
      fallback_application_name: 'bering',
      enableChannelBinding: bindsChannel,
      sslnegotiation: isDirect ? 'direct' : 'postgres',
    } as pg.ClientConfig;
    return this.negotiation.connect(async (options) => {
      const { host } = new pg.Client({ connectionString: url });
      // The server offers no TLS on a Unix socket, and psql asks for none there.
      const isLocal = host.startsWith('/') && !bindsChannel;
      // Without the host, an address would be checked against the name "localhost".
      const ssl = options && !isLocal ? { ...options, host } : undefined;
      const client = new pg.Client({ ...common, ssl: ssl ? { ...ssl } : false });
      client.on('error', () => undefined);
      try {
        await Promise.race([client.connect(), ...(bindsChannel ? [unboundLogin(client)] : [])]);
      } catch (error) {
        hangUp(client);
        const isDemanded = (error as Error).message === NO_TLS && isAtLeast(tls.mode, 'require');
        throw isDemanded ? new Error('it offers no TLS, which the URL or the config asks for') : error;
      }
      if (ssl) this.secured.set(client, ssl);
      return client;
    });
  }

  /** The protocol's own request: it needs no free connection, and a pooler passes it to the right backend. */
  cancel(client: pg.Client): Promise<void> {
    const { host, port, processID, secretKey } = client as Connected;
    const request = packet(CANCEL_REQUEST, processID, secretKey);
    const options = this.secured.get(client);
    const socket = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, host);
    const timer = setTimeout(() => socket.destroy(), CANCEL_MS);
    const send = (over: Socket): unknown =>
      over
        .on('error', () => socket.destroy())
        .resume()
        .write(request);
    const secure = (more: ConnectionOptions = {}): unknown => send(connectTls({ ...options, ...more, socket }));
    if (!options) send(socket);
    else if (this.address.isDirect) secure({ ALPNProtocols: ['postgresql'] });
    else socket.once('data', () => secure()).write(packet(TLS_REQUEST));
    return new Promise((resolve) =>
      socket.on('error', () => undefined).on('close', () => resolve(clearTimeout(timer))),
    );
  }
}

export function hangUp(client: pg.Client): void {
  client.end().catch(() => undefined);
  client.connection.stream.destroy();
}

/** A pooler makes up the process id that it tells its client. */
export function isBackend(client: pg.Client, pid: number): boolean {
  return (client as Connected).processID === pid;
}

/** The driver binds the channel only if it is offered. This rejects, before a password is sent, when it is not. */
function unboundLogin({ connection }: pg.Client): Promise<never> {
  return new Promise((_, reject) => {
    let isBound = false;
    const refuse = (): void => {
      reject(new Error('it offers no channel binding, which the URL asks for'));
      connection.stream.destroy();
    };
    connection
      .prependListener('authenticationCleartextPassword', refuse)
      .prependListener('authenticationMD5Password', refuse)
      .prependListener('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
        if (!mechanisms.includes('SCRAM-SHA-256-PLUS')) refuse();
      })
      .prependListener('authenticationSASLFinal', () => (isBound = true))
      .prependListener('authenticationOk', () => isBound || refuse());
  });
}

function packet(...fields: number[]): Buffer {
  const bytes = Buffer.alloc(4 * (fields.length + 1));
  [bytes.length, ...fields].forEach((field, i) => bytes.writeInt32BE(field, i * 4));
  return bytes;
}
