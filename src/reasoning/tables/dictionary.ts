import { inventedTerm, isInvented, type Term } from '../../logic/index.js';
import { ENTRY_BYTES } from '../../query/index.js';
import { numberingOf } from '../../store/numbering.js';
import type { Meter } from './meter.js';

/** A store's numbers are translated through a table only while that is at most this many times the terms read. */
const MAX_SPARSENESS = 64;

/** Terms as integers. An invented unknown is a negative number and takes no room; 0 is no term. */
export class Dictionary {
  invented: number = 0;
  private readonly ids: Map<Term, number> = new Map();
  private readonly terms: Term[] = [''];
  /** For each store that numbers its terms, our number for each of its own. */
  private readonly translations: Map<object, Int32Array> = new Map();

  constructor(private readonly meter: Meter) {}

  /** No term's number lies further from 0. */
  get extent(): number {
    return Math.max(this.terms.length, this.invented);
  }

  intern(term: Term): number {
    const known = this.find(term);
    if (known) return known;
    this.meter.bytes += ENTRY_BYTES + term.length;
    this.ids.set(term, this.terms.length);
    return this.terms.push(term) - 1;
  }

  internAll(column: readonly Term[]): Int32Array {
    const ids = new Int32Array(column.length);
    const numbering = numberingOf(column);
    const translation = numbering && this.translation(numbering.space, numbering.ids);
    if (translation) {
      for (let row = 0; row < ids.length; row++)
        ids[row] = translation[numbering.ids[row]!]! ||= this.intern(column[row]!);
    } else {
      // Stores give their rows sorted, so a term often repeats the one above it.
      for (let row = 0; row < ids.length; row++)
        ids[row] = row && column[row] === column[row - 1] ? ids[row - 1]! : this.intern(column[row]!);
    }
    return ids;
  }

  find(term: Term): number {
    return this.ids.get(term) ?? (isInvented(term) ? -Number(term.slice(1)) | 0 : 0);
  }

  invent(): number {
    return -++this.invented;
  }

  term(id: number): Term {
    return id < 0 ? inventedTerm(-id) : this.terms[id]!;
  }

  private translation(space: object, ids: readonly number[]): Int32Array | undefined {
    const known = this.translations.get(space) ?? new Int32Array(0);
    let highest = 0;
    for (let row = 0; row < ids.length; row++) if (ids[row]! > highest) highest = ids[row]!;
    if (highest < known.length) return known;
    if (highest > (this.terms.length + ids.length) * MAX_SPARSENESS) return undefined;
    const larger = new Int32Array(Math.ceil(highest * 1.5) + 1);
    larger.set(known);
    this.meter.bytes += larger.byteLength - known.byteLength;
    this.translations.set(space, larger);
    return larger;
  }
}
