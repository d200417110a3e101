import type { Socket } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import mysql from 'mysql2';
import { TlsNegotiation, isAtLeast } from '../tls/index.js';
import type { Address } from './address.js';

const NO_TLS = 'HANDSHAKE_NO_SSL_SUPPORT';
const REFUSALS: readonly unknown[] = [NO_TLS, 'HANDSHAKE_SSL_ERROR', 'ER_SECURE_TRANSPORT_REQUIRED'];

/** Makes the connections to one server, with the protection that its address asks for. */
export class Dialler {
  private readonly negotiation: TlsNegotiation;

  constructor(private readonly address: Address) {
    this.negotiation = new TlsNegotiation(address.tls, (error) => REFUSALS.includes(codeOf(error)));
  }

  /** `start` is given a client that is logging in, and ends it on failure. It may be called again with another. */
  async dial<T>(start: (client: mysql.Connection) => Promise<T>): Promise<T> {
    try {
      return await this.negotiation.connect((options) => start(this.client(options)));
    } catch (error) {
      throw codeOf(error) === NO_TLS ? new Error('it offers no TLS, which the URL or the config asks for') : error;
    }
  }

  private client(options: ConnectionOptions | undefined): mysql.Connection {
    const client = mysql.createConnection({
      uri: this.address.url,
      connectTimeout: 0,
      charset: 'utf8mb4',
      rowsAsArray: true,
      supportBigNumbers: true,
      dateStrings: true,
      jsonStrings: true,
      trace: false,
      ...(options && { ssl: this.ssl(options) }),
    });
    // The driver tells TLS no host if that is an address, and Node then checks for the socket's, or else "localhost".
    Object.assign(socketOf(client), { _host: client.config.host });
    return client;
  }

  private ssl(options: ConnectionOptions): string | mysql.SslOptions {
    const { tls, driverTls } = this.address;
    const own = { ...options, verifyIdentity: tls.mode === 'verify-full' } as mysql.SslOptions;
    if (!driverTls) return own;
    if (isAtLeast(tls.mode, 'verify-ca')) return { ...(typeof driverTls === 'object' && driverTls), ...own };
    return typeof driverTls === 'string' ? driverTls : { ...own, rejectUnauthorized: true, ...driverTls };
  }
}

export function socketOf(client: mysql.Connection): Socket {
  return (client as unknown as { stream: Socket }).stream;
}

function codeOf(error: unknown): unknown {
  return (error as { code?: unknown }).code;
}
