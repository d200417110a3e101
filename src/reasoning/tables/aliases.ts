import type { Term } from '../../logic/index.js';
import type { Work } from './meter.js';
import { PRESENT, Relation } from './relation.js';
import type { Tables } from './tables.js';

const FIRST = [0];
const BOTH = [0, 1];

/** For each stated term that was merged away, the one that stands for it, at any epoch so far. */
export class Aliases {
  private readonly pairs: Relation;
  private readonly pair: Int32Array = new Int32Array(2);
  /** The terms whose rows may be out of date. */
  private readonly moved: Set<number> = new Set();

  constructor(private readonly tables: Tables) {
    this.pairs = new Relation({ name: '*alias', arity: 2 }, tables);
  }

  /** The term, or the class that it stands for, has been merged away or set free. */
  move(id: number): void {
    if (id > 0) this.moved.add(id);
  }

  /** Records the moves of this epoch. */
  *publish(): Work {
    const { pairs, pair, moved } = this;
    const { equality, meter } = this.tables;
    for (const id of moved) {
      const row = this.rowAt(id, PRESENT);
      const kept = equality.find(id);
      const former = row < 0 ? id : pairs.cells[row * pairs.stride + 1]!;
      moved.delete(id);
      if (former === kept) continue;
      if (row >= 0) pairs.kill(row);
      pair.set([id, kept]);
      if (kept !== id) pairs.append(pair, BOTH);
      // Those that had this term for their representative move with it.
      const index = pairs.index([1]);
      for (let other = index.newest(pair, FIRST); other >= 0; other = index.older[other]!)
        if (pairs.outlives(other, PRESENT)) moved.add(pairs.cells[other * pairs.stride]!);
      if ((meter.fuel -= 4) < 0) yield;
    }
  }

  /** The number of the term that stood for this one at the end of the epoch. */
  idAt(term: Term, epoch: number): number {
    const id = this.tables.dictionary.find(term);
    const row = this.pairs.size ? this.rowAt(id, epoch) : -1;
    return row < 0 ? id : this.pairs.cells[row * this.pairs.stride + 1]!;
  }

  termAt(term: Term, epoch: number): Term {
    const id = this.idAt(term, epoch);
    return id > 0 ? this.tables.dictionary.term(id) : term;
  }

  /** The stated terms that were equal to this one at the end of the epoch, itself among them. */
  namesAt(term: Term, epoch: number): Term[] {
    const { pairs, pair } = this;
    const id = this.idAt(term, epoch);
    if (id <= 0) return [term];
    const names = [this.tables.dictionary.term(id)];
    const index = pairs.index([1]);
    pair[0] = id;
    for (let row = index.newest(pair, FIRST); row >= 0; row = index.older[row]!)
      if (pairs.bornAt(row) <= epoch && pairs.outlives(row, epoch))
        names.push(this.tables.dictionary.term(pairs.cells[row * pairs.stride]!));
    return names;
  }

  private rowAt(id: number, epoch: number): number {
    const { pairs, pair } = this;
    const index = pairs.index(FIRST);
    pair[0] = id;
    let row = index.newest(pair, FIRST);
    while (row >= 0 && pairs.bornAt(row) > epoch) row = index.older[row]!;
    return row >= 0 && pairs.outlives(row, epoch) ? row : -1;
  }
}
