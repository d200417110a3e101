import http, { type ClientRequest, type IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { BeringError, storeUnavailable } from '../../logic/index.js';
import type { Deadline, StoreOptions } from '../../store/index.js';
import { connectionFault } from '../tls/index.js';
import { retryAfterMs, type Transport } from './transport.js';

export interface Post {
  readonly url: string;
  readonly type: string;
  readonly accept: string;
  readonly body: string;
  /** Sees a successful reply before its text is read, and may throw a BeringError. */
  inspect?(response: IncomingMessage): void;
}

/** The server answered, but not with success. Its own words are in `body`, which may hold anything. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly body: string,
  ) {
    super(`HTTP ${status} ${http.STATUS_CODES[status] ?? ''}`.trim());
  }
}

const REFUSAL_LENGTH = 65_536;
/** A server that asks for a pause is waited for, if the pause is no longer than this. */
const SHORT_PAUSE_MS = 2000;
const MAX_TRIES = 3;
/** For "too many requests" without a time. */
const USUAL_PAUSE_MS = 10_000;
/** A reader that leaves early has mostly had all but the reply's end. Waiting this long for it saves the connection. */
const LINGER_MS = 20;

/** Posts requests that are safe to repeat, over connections that it keeps open. It follows no redirect. */
export class HttpClient {
  /** No request is sent before this time, as the server has asked. */
  private pausedUntil: number = 0;

  constructor(
    private readonly transport: Transport,
    private readonly authorization: string | undefined,
    private readonly options: Pick<StoreOptions, 'name' | 'timeoutMs'>,
  ) {}

  /** The reply's text, piece by piece as it is asked for. Leaving early closes the connection, which stops the server. */
  async *post(post: Post, deadline: Deadline): AsyncIterable<string> {
    for (let tries = 1; ; tries++) {
      const pause = this.pausedUntil - Date.now();
      if (pause > SHORT_PAUSE_MS || tries > MAX_TRIES) {
        const seconds = Math.ceil(Math.max(pause, 0) / 1000);
        throw storeUnavailable(this.options.name, `it has asked for a pause, which ends in ${seconds} s`);
      }
      if (pause > 0) await deadline.race(sleep(pause));
      const before = this.pausedUntil;
      try {
        return yield* this.exchange(post, deadline);
      } catch (error) {
        if (!(error instanceof Refusal) || this.pausedUntil === before) throw error;
      }
    }
  }

  private async *exchange(post: Post, deadline: Deadline): AsyncIterable<string> {
    deadline.check();
    let request: ClientRequest | undefined;
    let response: IncomingMessage | undefined;
    try {
      while (!response) {
        const sent = (request = this.send(post));
        const answered = new Promise<IncomingMessage | undefined>((resolve, reject) => {
          // The server may have closed a kept connection just now.
          sent.on('response', resolve).on('error', (error) => (sent.reusedSocket ? resolve(undefined) : reject(error)));
        });
        response = await this.timed(answered, deadline);
      }
      const pieces: AsyncIterator<string> = response.setEncoding('utf8').iterator({ destroyOnReturn: false });
      const status = response.statusCode!;
      const pause = retryAfterMs(response) ?? (status === 429 ? USUAL_PAUSE_MS : undefined);
      if (pause !== undefined && (status === 429 || status === 503)) this.pausedUntil = Date.now() + pause;
      if (status < 300) post.inspect?.(response);
      let refusal = '';
      try {
        for (let next; refusal.length < REFUSAL_LENGTH && !(next = await this.timed(pieces.next(), deadline)).done;) {
          if (status < 300) yield next.value;
          else refusal += next.value;
        }
      } finally {
        pieces.return?.().catch(() => undefined);
      }
      if (status >= 300) throw new Refusal(status, refusal);
    } catch (error) {
      if (error instanceof BeringError || error instanceof Refusal) throw error;
      const reason = connectionFault(error, `stores.${this.options.name}`);
      const what = response ? 'broke off its reply' : 'cannot be reached';
      throw storeUnavailable(this.options.name, `${new URL(post.url).origin} ${what}: ${reason}`);
    } finally {
      if (request) release(request, response);
    }
  }

  async text(post: Post, deadline: Deadline): Promise<string> {
    let text = '';
    for await (const piece of this.post(post, deadline)) text += piece;
    return text;
  }

  close(): void {
    this.transport.close();
  }

  private send({ url, type, accept, body }: Post): ClientRequest {
    const bytes = Buffer.from(body);
    const headers = {
      'Content-Type': type,
      'Content-Length': bytes.length,
      Accept: accept,
      ...(this.authorization && { Authorization: this.authorization }),
    };
    return this.transport.request(url, { method: 'POST', headers }).end(bytes);
  }

  private async timed<T>(work: Promise<T>, deadline: Deadline): Promise<T> {
    const { name, timeoutMs } = this.options;
    let timer: NodeJS.Timeout | undefined;
    const hung = new Promise<never>((_, reject) => {
      const reason = `it gave no answer within ${timeoutMs} ms (setting: limits.storeTimeoutMs)`;
      timer = setTimeout(() => reject(storeUnavailable(name, reason)), timeoutMs);
    });
    try {
      return await deadline.race(Promise.race([work, hung]));
    } finally {
      clearTimeout(timer);
    }
  }
}

function release(request: ClientRequest, response: IncomingMessage | undefined): void {
  if (!response) return void request.destroy();
  if (response.readableEnded || response.destroyed) return;
  const timer = setTimeout(() => request.destroy(), LINGER_MS);
  response.on('close', () => clearTimeout(timer)).on('error', () => undefined);
  response.resume();
}

/** The lines of a text that comes in pieces. */
export async function* linesOf(pieces: AsyncIterable<string>): AsyncIterable<string[]> {
  let rest = '';
  for await (const piece of pieces) {
    const lines = piece.split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop()!;
    if (lines.length) yield lines;
  }
  if (rest) yield [rest];
}
