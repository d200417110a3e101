import { LRUCache } from 'lru-cache';

/** A token bucket for each client, which holds one second's requests. */
export class RateLimit {
  private readonly buckets: LRUCache<string, { tokens: number; at: number }> = new LRUCache({ max: 20_000 });

  constructor(private readonly perSecond: number) {}

  admits(client: string): boolean {
    const now = performance.now();
    let bucket = this.buckets.get(client);
    if (!bucket) this.buckets.set(client, (bucket = { tokens: this.perSecond, at: now }));
    bucket.tokens = Math.min(this.perSecond, bucket.tokens + ((now - bucket.at) / 1000) * this.perSecond);
    bucket.at = now;
    if (bucket.tokens < 1) return false;
    bucket.tokens--;
    return true;
  }
}
