import { createClient, type Client as Socket } from 'graphql-ws/client';
import { ENDPOINT, type Client, type Operation } from '../api/client.js';
import { ApiError, asApiError, unreachable, type Reply } from '../api/error.js';
import { asSubscription } from '../typed/document.js';

const PING_MS = 3000;
/** A gateway that says nothing for this long, not even to a ping, counts as lost. */
const SILENCE_MS = 10_000;
export const POLL_MS = 5000;

/** An error says why changes do not arrive. */
export type LiveStatus = 'connecting' | 'live' | 'polling' | ApiError;

interface Feed {
  readonly operation: Operation;
  readonly onReply: (reply: Reply<unknown> | ApiError) => void;
  /** Present while the socket carries it. */
  unsubscribe?: (() => void) | undefined;
  /** Present while it is asked over HTTP. */
  asking?: AbortController | undefined;
}

/**
 * Keeps queries current. Each is a subscription of its own on one WebSocket, so that one slow store holds up no other.
 * What the socket cannot carry, or all if a proxy lets no socket pass, is asked again and again.
 */
export class LiveConnection {
  private readonly feeds: Set<Feed> = new Set();
  private socket: Socket | undefined;
  private hangUp: (() => void) | undefined;
  private timer: ReturnType<typeof setInterval> | undefined;
  private probe: AbortController | undefined;
  private isPolling: boolean = false;

  constructor(
    private readonly client: Client,
    private readonly onStatus: (status: LiveStatus) => void,
  ) {}

  start(): void {
    this.onStatus('connecting');
    this.connect();
    this.timer = setInterval(() => this.tick(), POLL_MS);
  }

  stop(): void {
    clearInterval(this.timer);
    this.probe?.abort();
    this.isPolling = false;
    this.hangUp?.();
    for (const feed of this.feeds) feed.asking?.abort();
  }

  /** Returns what ends it. */
  follow(operation: Operation, onReply: Feed['onReply']): () => void {
    const feed: Feed = { operation, onReply };
    this.feeds.add(feed);
    if (this.socket) this.subscribe(feed, this.socket);
    else if (this.isPolling) this.ask(feed);
    return (): void => {
      this.feeds.delete(feed);
      feed.unsubscribe?.();
      feed.asking?.abort();
    };
  }

  private tick(): void {
    if (!this.hangUp) this.connect();
    if (this.socket || this.isPolling) for (const feed of this.feeds) if (!feed.unsubscribe) this.ask(feed);
  }

  private connect(): void {
    let silence: ReturnType<typeof setTimeout> | undefined;
    const listen = (): void => (clearTimeout(silence), void (silence = setTimeout(lost, SILENCE_MS)));
    const hangUp = (this.hangUp = (): void => {
      this.socket = this.hangUp = undefined;
      clearTimeout(silence);
      for (const feed of this.feeds) feed.unsubscribe = undefined;
      Promise.resolve(socket.dispose()).catch(() => undefined);
    });
    const lost = (): void => {
      if (this.hangUp !== hangUp) return;
      if (this.socket) this.onStatus(new ApiError('The connection to the gateway was lost.', 'UNREACHABLE'));
      hangUp();
      void this.tryHttp();
    };
    const socket = createClient({
      url: new URL(ENDPOINT, location.href).href.replace(/^http/, 'ws'),
      connectionParams: this.client.headers,
      lazy: false,
      retryAttempts: 0,
      keepAlive: PING_MS,
      onNonLazyError: lost,
      on: {
        closed: lost,
        message: () => this.hangUp === hangUp && listen(),
        connected: (): void => {
          if (this.hangUp !== hangUp) return;
          this.probe?.abort();
          [this.socket, this.isPolling] = [socket, false];
          this.onStatus('live');
          for (const feed of this.feeds) this.subscribe(feed, socket);
        },
      },
    });
    listen();
  }

  /** Tells a gateway that is gone from a socket that cannot pass, and learns if the token is the cause. */
  private async tryHttp(): Promise<void> {
    if (this.probe) return;
    const { signal } = (this.probe = new AbortController());
    const until = AbortSignal.any([signal, AbortSignal.timeout(SILENCE_MS)]);
    const problem = await this.client.request('{ __typename }', {}, until).then(() => undefined, asApiError);
    this.probe = undefined;
    if (signal.aborted) return;
    const wasPolling = this.isPolling;
    this.isPolling = !problem;
    this.onStatus(problem ?? 'polling');
    if (problem) for (const feed of this.feeds) feed.onReply(problem);
    else if (!wasPolling) for (const feed of this.feeds) this.ask(feed);
  }

  private subscribe(feed: Feed, socket: Socket): void {
    feed.asking?.abort();
    const isCurrent = (): boolean => this.socket === socket && this.feeds.has(feed);
    const end = (): void => void (isCurrent() && (feed.unsubscribe = undefined));
    feed.unsubscribe = socket.subscribe(
      { query: asSubscription(feed.operation.query), variables: feed.operation.variables },
      {
        next: (reply) => isCurrent() && feed.onReply(this.client.heard(reply as Reply<unknown>)),
        error: () => (end(), isCurrent() && this.ask(feed)),
        complete: end,
      },
    );
  }

  private ask(feed: Feed): void {
    if (feed.asking) return;
    const { signal } = (feed.asking = new AbortController());
    void this.client
      .send(feed.operation, signal)
      .catch(unreachable)
      .then((reply) => {
        feed.asking = undefined;
        if (!signal.aborted) feed.onReply(reply);
      });
  }
}
