import type { IncomingMessage } from 'node:http';
import { LRUCache } from 'lru-cache';
import { limitExceeded, type BeringError } from '../../logic/index.js';

/** A token bucket for each client, which holds one second's requests. */
export class RateLimit {
  readonly refusal: BeringError;
  private readonly buckets: LRUCache<string, { tokens: number; at: number }> = new LRUCache({ max: 20_000 });

  constructor(private readonly perSecond: number) {
    const message = `This client made more than ${perSecond} requests in a second`;
    this.refusal = limitExceeded('limits.requestsPerSecond', message);
  }

  admits({ socket }: IncomingMessage, requests: number = 1): boolean {
    const client = socket.remoteAddress ?? '';
    const now = performance.now();
    let bucket = this.buckets.get(client);
    if (!bucket) this.buckets.set(client, (bucket = { tokens: this.perSecond, at: now }));
    bucket.tokens = Math.min(this.perSecond, bucket.tokens + ((now - bucket.at) / 1000) * this.perSecond);
    bucket.at = now;
    if (bucket.tokens < requests) return false;
    bucket.tokens -= requests;
    return true;
  }
}
