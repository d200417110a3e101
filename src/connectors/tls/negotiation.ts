import type { ConnectionOptions } from 'node:tls';
import { tlsOptions, type Tls } from './options.js';

/** Connects with or without TLS, as far as the mode leaves the choice, and starts with what worked last. */
export class TlsNegotiation {
  private attempts: boolean[];

  constructor(
    private readonly tls: Tls,
    /** Whether the server turned a connection down for having or for lacking TLS. */
    private readonly wantsOther: (error: unknown) => boolean,
  ) {
    const { mode } = tls;
    this.attempts = mode === 'prefer' ? [true, false] : mode === 'allow' ? [false, true] : [mode !== 'disable'];
  }

  async connect<T>(attempt: (options: ConnectionOptions | undefined) => Promise<T>): Promise<T> {
    const [first, second] = this.attempts;
    try {
      return await attempt(first ? tlsOptions(this.tls) : undefined);
    } catch (error) {
      const isHandshake = /^(?:ERR_SSL_|EPROTO$)/.test(String((error as NodeJS.ErrnoException).code));
      if (second === undefined || !(isHandshake || this.wantsOther(error))) throw error;
      const connection = await attempt(second ? tlsOptions(this.tls) : undefined);
      this.attempts = [second, first!];
      return connection;
    }
  }
}
