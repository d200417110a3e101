import http, { type ClientRequest, type IncomingMessage } from 'node:http';
import https from 'node:https';
import { BeringError, messageOf, storeUnavailable } from '../../logic/index.js';
import type { Deadline, StoreOptions } from '../../store/index.js';

export interface Post {
  readonly url: string;
  readonly type: string;
  readonly accept: string;
  readonly body: string;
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
const IDLE_MS = 30_000;
/** A reader that leaves early has mostly had all but the reply's end. Waiting this long for it saves the connection. */
const LINGER_MS = 20;

/** Posts requests that are safe to repeat, over connections that it keeps open. It follows no redirect. */
export class HttpClient {
  private readonly agents: { readonly http: http.Agent; readonly https: https.Agent } = {
    http: new http.Agent({ keepAlive: true, timeout: IDLE_MS }),
    https: new https.Agent({ keepAlive: true, timeout: IDLE_MS }),
  };

  constructor(
    private readonly authorization: string | undefined,
    private readonly options: Pick<StoreOptions, 'name' | 'timeoutMs'>,
  ) {}

  /** The reply's text, piece by piece as it is asked for. Leaving early closes the connection, which stops the server. */
  async *post(post: Post, deadline: Deadline): AsyncIterable<string> {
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
      const reason = messageOf(error) || (error as NodeJS.ErrnoException).code;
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
    this.agents.http.destroy();
    this.agents.https.destroy();
  }

  private send({ url, type, accept, body }: Post): ClientRequest {
    const bytes = Buffer.from(body);
    const headers = {
      'Content-Type': type,
      'Content-Length': bytes.length,
      Accept: accept,
      'User-Agent': 'bering',
      ...(this.authorization && { Authorization: this.authorization }),
    };
    const request = url.startsWith('https:')
      ? https.request(url, { method: 'POST', headers, agent: this.agents.https })
      : http.request(url, { method: 'POST', headers, agent: this.agents.http });
    return request.end(bytes);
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
