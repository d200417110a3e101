import { inventedTerm, isInvented, type Term } from '../../logic/index.js';
import { ENTRY_BYTES } from '../../query/index.js';
import type { Meter } from './meter.js';

/** Terms as integers. An invented unknown is a negative number and takes no room; 0 is no term. */
export class Dictionary {
  private readonly ids: Map<Term, number> = new Map();
  private readonly terms: Term[] = [''];
  private invented: number = 0;

  constructor(private readonly meter: Meter) {}

  intern(term: Term): number {
    const known = this.find(term);
    if (known) return known;
    this.meter.bytes += ENTRY_BYTES + term.length;
    this.ids.set(term, this.terms.length);
    return this.terms.push(term) - 1;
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
}
