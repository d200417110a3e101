import type { JSONWebKeySet, JWTVerifyGetKey } from 'jose';
import { BeringError, messageOf } from '../../logic/index.js';

export interface KeySetOptions {
  /** How long fetched keys are used before they are fetched again. */
  readonly cacheMs: number;
  /** The shortest time between two fetches, whatever tokens come and whether or not a fetch fails. */
  readonly cooldownMs: number;
}

const FETCH_MS = 5000;
const MOST_BYTES = 1024 * 1024;
/** While the provider is down its last keys stay in use, but not for ever: it may have withdrawn one. */
const STALE_MS = 24 * 60 * 60 * 1000;

/** An identity provider's public keys. The one in `jose` fetches for every request while the provider is down. */
export class RemoteKeySet {
  /** Grows whenever the keys change. */
  generation: number = 0;
  private keys: { text: string; find: JWTVerifyGetKey; at: number } | undefined;
  private triedAt: number = -Infinity;
  private fetching: Promise<void> | undefined;

  constructor(
    private readonly url: string,
    private readonly options: KeySetOptions,
    private readonly onFailure: (reason: string) => void,
  ) {}

  /** Whether there are keys to use. If they are old it fetches new ones, and nobody waits for that. */
  isReady(): boolean {
    const age = performance.now() - (this.keys?.at ?? -Infinity);
    if (age > this.options.cacheMs) void this.refresh();
    return age <= this.options.cacheMs + STALE_MS;
  }

  async current(): Promise<JWTVerifyGetKey> {
    if (!this.isReady()) await this.refresh();
    if (this.isReady()) return this.keys!.find;
    throw new BeringError(
      'STORE_UNAVAILABLE',
      "No token can be checked, as the identity provider's keys cannot be fetched",
    );
  }

  refresh(): Promise<void> | undefined {
    if (this.fetching || performance.now() - this.triedAt < this.options.cooldownMs) return this.fetching;
    return (this.fetching = this.fetchKeys()
      .catch((error: unknown) => this.onFailure(messageOf((error as Error).cause ?? error)))
      .finally(() => {
        this.triedAt = performance.now();
        this.fetching = undefined;
      }));
  }

  private async fetchKeys(): Promise<void> {
    const { createLocalJWKSet } = await import('jose');
    const response = await fetch(this.url, { redirect: 'manual', signal: AbortSignal.timeout(FETCH_MS) });
    if (response.status !== 200) {
      await response.body?.cancel();
      throw new Error(`its status is ${response.status}`);
    }
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of response.body as unknown as AsyncIterable<Uint8Array>) {
      if ((size += chunk.length) > MOST_BYTES) throw new Error(`it is over ${MOST_BYTES} bytes`);
      chunks.push(chunk);
    }
    const text = new TextDecoder().decode(Buffer.concat(chunks));
    const find = text === this.keys?.text ? this.keys.find : createLocalJWKSet(JSON.parse(text) as JSONWebKeySet);
    if (find !== this.keys?.find) this.generation++;
    this.keys = { text, find, at: performance.now() };
  }
}
