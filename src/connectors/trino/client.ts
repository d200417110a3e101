import type { IncomingMessage } from 'node:http';
import { text as readText } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { BeringError, badInput, storeUnavailable } from '../../logic/index.js';
import type { Deadline, StoreOptions } from '../../store/index.js';
import { Transport, decoded, retryAfterMs, type HttpSettings } from '../http/index.js';
import { QueryRefused } from '../sql/index.js';
import { connectionFault } from '../tls/index.js';
import { parseReply, type Reply, type ResultColumn } from './protocol.js';

export interface Address extends HttpSettings {
  readonly url: string;
  readonly user?: string | undefined;
  readonly password?: string | undefined;
  readonly catalog?: string | undefined;
  readonly schema?: string | undefined;
}

/** Rows as Trino's JSON has them. There may be none. */
export interface ResultPage {
  readonly columns: readonly ResultColumn[];
  readonly rows: readonly (readonly unknown[])[];
}

/** The statuses at which the protocol asks a client to try again. */
const BUSY: readonly number[] = [429, 502, 503, 504];
const RETRY_MS = 100;
const CANCEL_TIMEOUT_MS = 2000;

/** Speaks Trino's HTTP protocol: a statement is posted, and its results are fetched by following links. */
export class TrinoClient {
  private readonly transport: Transport;
  private readonly headers: Readonly<Record<string, string>>;
  /** For each query that has not ended, the link that goes on with it or cancels it. */
  private readonly running: Map<AbortController, string | undefined> = new Map();
  private readonly cancellations: Set<Promise<unknown>> = new Set();

  constructor(
    private readonly address: Address,
    private readonly options: StoreOptions,
  ) {
    const { user = 'bering', password, catalog, schema } = address;
    if (password !== undefined && !address.url.startsWith('https:'))
      throw badInput(`Store "${options.name}" has a password, which Trino takes only over https`);
    this.transport = new Transport(address, [address.url], options);
    this.headers = {
      'Accept-Encoding': 'gzip',
      'X-Trino-User': user,
      'X-Trino-Source': 'bering',
      'X-Trino-Time-Zone': 'UTC',
      // Without it, times are rounded to milliseconds.
      'X-Trino-Client-Capabilities': 'PARAMETRIC_DATETIME',
      ...(catalog && { 'X-Trino-Catalog': catalog }),
      ...(schema && { 'X-Trino-Schema': schema }),
      ...(password !== undefined && {
        Authorization: `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`,
      }),
    };
  }

  async ping(): Promise<void> {
    const { starting } = await this.timed(new AbortController(), (signal) => this.send('/v1/info', signal));
    if (starting !== false)
      throw this.unavailable(starting ? 'it is still starting' : 'what answers there is not Trino');
  }

  /** Gives at least one page. The query is cancelled at the deadline, at a time-out, or when the reader leaves. */
  async *query(sql: string, deadline: Deadline): AsyncIterable<ResultPage> {
    deadline.check();
    const query = new AbortController();
    this.running.set(query, undefined);
    const step = async (link: string, signal: AbortSignal, body?: string): Promise<Reply> => {
      const reply = await this.send(link, signal, body);
      if (this.running.has(query)) this.running.set(query, reply.nextUri);
      if (reply.error) throw this.failure(reply.error);
      return reply;
    };
    const nextRows = async (link: string | undefined, signal: AbortSignal): Promise<Reply> => {
      let reply = await (link ? step(link, signal) : step('/v1/statement', signal, sql));
      while (reply.nextUri && !reply.data?.length) reply = await step(reply.nextUri, signal);
      return reply;
    };
    try {
      let link: string | undefined;
      do {
        const reply: Reply = await deadline.race(this.timed(query, (signal) => nextRows(link, signal)));
        link = reply.nextUri;
        if (!reply.columns) throw this.unavailable('it sent a result without columns');
        yield { columns: reply.columns, rows: reply.data ?? [] };
      } while (link);
    } finally {
      this.stop(query);
    }
  }

  async close(): Promise<void> {
    for (const query of this.running.keys()) this.stop(query);
    await Promise.all(this.cancellations);
    this.transport.close();
  }

  /** A cancellation that is lost does little harm: Trino drops a query that nobody fetches from. */
  private stop(query: AbortController): void {
    const link = this.running.get(query);
    this.running.delete(query);
    query.abort(this.unavailable('it was closed'));
    if (!link) return;
    const sent: Promise<unknown> = this.request(link, 'DELETE', AbortSignal.timeout(CANCEL_TIMEOUT_MS))
      .then(readText)
      .catch(() => undefined)
      .finally(() => this.cancellations.delete(sent));
    this.cancellations.add(sent);
  }

  private async timed(query: AbortController, work: (signal: AbortSignal) => Promise<Reply>): Promise<Reply> {
    const { timeoutMs } = this.options;
    const late = (): void => query.abort(this.unavailable(`no answer within ${timeoutMs} ms (limits.storeTimeoutMs)`));
    const timer = setTimeout(late, timeoutMs);
    try {
      return await work(query.signal);
    } catch (error) {
      if (query.signal.aborted) throw query.signal.reason;
      if (error instanceof BeringError || error instanceof QueryRefused) throw error;
      if (error instanceof SyntaxError) throw this.unavailable('what answers there is not Trino');
      throw this.unavailable(connectionFault(error, `stores.${this.options.name}`));
    } finally {
      clearTimeout(timer);
    }
  }

  private async send(link: string, signal: AbortSignal, body?: string): Promise<Reply> {
    for (;;) {
      const response = await this.request(link, body === undefined ? 'GET' : 'POST', signal, body);
      const [status, text] = [response.statusCode!, await readText(decoded(response))];
      if (status < 300) return parseReply(text);
      if (!BUSY.includes(status)) throw this.unavailable(`HTTP ${status} ${response.statusMessage}`.trim());
      await sleep(Math.max(retryAfterMs(response) ?? 0, RETRY_MS), undefined, { signal });
    }
  }

  /** Whatever host a link or a redirect names, the password goes only to the configured one. */
  private async request(link: string, method: string, signal: AbortSignal, body?: string): Promise<IncomingMessage> {
    const { pathname, search } = new URL(link, this.address.url);
    const url = Object.assign(new URL(this.address.url), { pathname, search });
    return new Promise((resolve, reject) => {
      const sent = this.transport.request(url.href, { method, signal, headers: this.headers });
      const fail = (error: Error): void => {
        // The server may have closed a kept connection just now.
        if (sent.reusedSocket && !signal.aborted) resolve(this.request(link, method, signal, body));
        else reject(error);
      };
      sent.on('error', fail).on('response', (response) => {
        sent.off('error', fail).on('error', () => undefined);
        resolve(response);
      });
      sent.end(body);
    });
  }

  /** Trino's line and column count in the statement around the view's query, so they are dropped. */
  private failure({ message, errorName, errorType }: NonNullable<Reply['error']>): Error {
    const isMistake = errorType === 'USER_ERROR' && !/CANCELED|ADMINISTRATIVELY|ABANDONED/.test(errorName);
    return isMistake ? new QueryRefused(message.replace(/^line \d+:\d+: /, '')) : this.unavailable(message);
  }

  private unavailable(reason: string): BeringError {
    return storeUnavailable(this.options.name, reason);
  }
}
