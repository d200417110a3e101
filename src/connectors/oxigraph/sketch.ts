const SLOT_BITS = 23;
const FULL = 0xffff;

/** FNV-1a. */
export function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash;
}

/** A count-min sketch: in fixed memory, a bound on how often each hash was counted. It is never too low. */
export class Sketch {
  private readonly counts: Uint16Array = new Uint16Array(2 ** SLOT_BITS);

  /** Returns the new bound. */
  add(hash: number): number {
    const count = Math.min(this.atMost(hash) + 1, FULL);
    const first = slot(hash, 0x9e3779b1);
    const second = slot(hash, 0x85ebca6b);
    if (this.counts[first]! < count) this.counts[first] = count;
    if (this.counts[second]! < count) this.counts[second] = count;
    return count === FULL ? Infinity : count;
  }

  atMost(hash: number): number {
    const count = Math.min(this.counts[slot(hash, 0x9e3779b1)]!, this.counts[slot(hash, 0x85ebca6b)]!);
    return count === FULL ? Infinity : count;
  }
}

function slot(hash: number, multiplier: number): number {
  return Math.imul(hash ^ (hash >>> 15), multiplier) >>> (32 - SLOT_BITS);
}
