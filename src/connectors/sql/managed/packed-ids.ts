import type { Term } from '../../../logic/index.js';

const FIRST_WORDS = 1 << 12;
/** 128 MB of text: some two million names. */
const MAX_WORDS = 1 << 25;
const MAX_TERMS = 1 << 21;
const MAX_TERM_LENGTH = 1024;
/** An entry is its id in two words, its length in bytes, and its UTF-8 padded to whole words. */
const HEADER = 3;
const MAX_ENTRY_WORDS = HEADER + MAX_TERM_LENGTH;

/**
 * A bounded map from terms to ids, outside the JavaScript heap. A Map of a million strings takes twice the memory, and
 * the garbage collector walks it again and again during a load. When full, it starts afresh.
 */
export class PackedIds {
  private words: Int32Array = new Int32Array(FIRST_WORDS);
  private bytes: Buffer = Buffer.from(this.words.buffer);
  /** Pairs of a hash and the place of its entry; place 0 is a free slot. */
  private slots: Int32Array = new Int32Array(FIRST_WORDS);
  private top: number = 1;
  private size: number = 0;
  /** Of the term that was last looked for, which lies at `top` as an entry that is not yet kept. */
  private hash: number = 0;
  private end: number = 0;

  get(term: Term): number | undefined {
    if (term.length > MAX_TERM_LENGTH) return undefined;
    const place = this.slots[this.find(term) + 1]!;
    return place ? this.words[place]! * 2 ** 30 + this.words[place + 1]! : undefined;
  }

  set(term: Term, id: number): void {
    if (term.length > MAX_TERM_LENGTH) return;
    const slot = this.find(term);
    if (this.slots[slot + 1]) return;
    this.words[this.top] = id / 2 ** 30;
    this.words[this.top + 1] = id % 2 ** 30;
    this.slots[slot] = this.hash;
    this.slots[slot + 1] = this.top;
    this.top = this.end;
    if (++this.size === MAX_TERMS || this.top + MAX_ENTRY_WORDS > MAX_WORDS) return this.clear();
    if (this.size * 4 > this.slots.length) this.growSlots();
    if (this.top + MAX_ENTRY_WORDS > this.words.length) this.growWords();
  }

  clear(): void {
    this.slots.fill(0);
    this.top = 1;
    this.size = 0;
  }

  /** The slot that holds the term, or else the free one where it belongs. */
  private find(term: Term): number {
    const { words, bytes, slots, top } = this;
    const start = (top + HEADER) * 4;
    const length = bytes.write(term, start);
    for (let at = start + length; at & 3; at++) bytes[at] = 0;
    words[top + HEADER - 1] = length;
    const end = top + HEADER + ((length + 3) >> 2);
    let hash = 0;
    for (let at = top + HEADER; at < end; at++) {
      hash = Math.imul(hash ^ words[at]!, 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    this.hash = hash;
    this.end = end;
    const mask = slots.length - 2;
    for (let slot = hash & mask; ; slot = (slot + 2) & mask) {
      const place = slots[slot + 1]!;
      if (!place) return slot;
      if (slots[slot] !== hash) continue;
      let at = top + HEADER - 1;
      while (at < end && words[at] === words[at - top + place]) at++;
      if (at === end) return slot;
    }
  }

  private growSlots(): void {
    const old = this.slots;
    const slots = (this.slots = new Int32Array(old.length * 2));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (!old[from + 1]) continue;
      let slot = old[from]! & mask;
      while (slots[slot + 1]) slot = (slot + 2) & mask;
      slots[slot] = old[from]!;
      slots[slot + 1] = old[from + 1]!;
    }
  }

  /** Memory that is not yet written to costs nothing, so large steps only save copies. */
  private growWords(): void {
    const words = new Int32Array(Math.min(this.words.length * 8, MAX_WORDS));
    words.set(this.words);
    this.words = words;
    this.bytes = Buffer.from(words.buffer);
  }
}
