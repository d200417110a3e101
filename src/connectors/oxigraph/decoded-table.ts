import type { Term } from '../../logic/index.js';
import { MAX_BATCH, gather, type EnumerateRequest, type Matches, type Tuples } from '../../store/index.js';

/** Rows passed over between two chances to pause. */
const STEPS_PER_TURN = 100_000;
const CELL_BYTES = 24;
const TERM_BYTES = 80;

/** One position of a table. The rows with the same term there form a chain, newest first. */
class Column {
  readonly terms: Term[] = [];
  readonly heads: Map<Term, number> = new Map();
  readonly next: number[] = [];
  /** The length of the chain from each row on. */
  readonly lengths: number[] = [];

  /** Returns the bytes that it took. */
  push(term: Term): number {
    const head = this.heads.get(term);
    this.heads.set(term, this.terms.length);
    this.terms.push(head === undefined ? term : this.terms[head]!);
    this.next.push(head ?? -1);
    this.lengths.push(head === undefined ? 1 : this.lengths[head]! + 1);
    return head === undefined ? CELL_BYTES + TERM_BYTES + term.length : CELL_BYTES;
  }
}

/** A table's atoms as JavaScript terms, indexed on every position. Rows never move, so a read survives writes. */
export class DecodedTable {
  bytes: number = 0;
  private readonly columns: readonly Column[];
  private readonly removed: Set<number> = new Set();

  /** The arity is at least 1. */
  constructor(arity: number) {
    this.columns = Array.from({ length: arity }, () => new Column());
  }

  get isMostlyRemoved(): boolean {
    return this.removed.size > this.size / 2;
  }

  private get size(): number {
    return this.columns[0]!.terms.length;
  }

  /** How many different terms a position has had. */
  distinct(position: number): number {
    return this.columns[position]!.heads.size;
  }

  /** Adds atoms that are not there. `areFresh` says that the terms come straight from JSON. */
  add({ columns }: Tuples, areFresh: boolean = false): void {
    // Copies, since a term cut from a larger text would keep all of that text alive, and is slower to compare.
    const copies: Tuples['columns'] = areFresh ? columns : JSON.parse(JSON.stringify(columns));
    copies.forEach((terms, position) => {
      for (const term of terms) this.bytes += this.columns[position]!.push(term);
    });
  }

  /** False if it would take too long, which leaves the table unfit for use. */
  remove(atoms: Tuples): boolean {
    let steps = 0;
    for (let key = 0; key < atoms.size; key++) {
      const lead = this.shortestChain(this.columns, atoms, key);
      const { heads, next } = this.columns[lead]!;
      for (let row = heads.get(atoms.columns[lead]![key]!) ?? -1; row >= 0; row = next[row]!) {
        if (this.fits(row, this.columns, atoms, key)) this.removed.add(row);
        if (++steps > 10 * STEPS_PER_TURN) return false;
      }
    }
    return true;
  }

  /** Each step of this generator is bounded, and may find nothing. Every position may be bound. */
  *enumerate({ bound, keys, wanted }: Pick<EnumerateRequest, 'bound' | 'keys' | 'wanted'>): Generator<Matches> {
    let limit = Math.max(1, Math.min(Math.ceil(wanted ?? MAX_BATCH), MAX_BATCH));
    let rows: number[] = [];
    let keyRows: number[] = [];
    let steps = 0;
    const take = (): Matches => {
      const columns = this.columns.filter((_, at) => !bound.includes(at)).map(({ terms }) => gather(terms, rows));
      const matches = { size: rows.length, columns, keyRows };
      [rows, keyRows, steps, limit] = [[], [], 0, Math.min(limit * 8, MAX_BATCH)];
      return matches;
    };
    const fixed = bound.map((position) => this.columns[position]!);
    const needsTest = (): boolean => fixed.length > 1 || this.removed.size > 0;
    for (let key = 0; key < keys.size; key++) {
      const lead = fixed.length > 1 ? this.shortestChain(fixed, keys, key) : 0;
      const chain = fixed[lead];
      let row = chain ? (chain.heads.get(keys.columns[lead]![key]!) ?? -1) : this.size - 1;
      for (; row >= 0; row = chain ? chain.next[row]! : row - 1) {
        if (!needsTest() || this.fits(row, fixed, keys, key)) {
          rows.push(row);
          keyRows.push(key);
        }
        if (rows.length === limit || ++steps === STEPS_PER_TURN) yield take();
      }
    }
    if (rows.length) yield take();
  }

  private shortestChain(fixed: readonly Column[], keys: Tuples, key: number): number {
    let best = 0;
    let bestLength = Infinity;
    for (let i = 0; i < fixed.length && bestLength > 8; i++) {
      const head = fixed[i]!.heads.get(keys.columns[i]![key]!);
      const length = head === undefined ? 0 : fixed[i]!.lengths[head]!;
      if (length < bestLength) [best, bestLength] = [i, length];
    }
    return best;
  }

  private fits(row: number, fixed: readonly Column[], keys: Tuples, key: number): boolean {
    for (let i = 0; i < fixed.length; i++) if (fixed[i]!.terms[row] !== keys.columns[i]![key]) return false;
    return !this.removed.has(row);
  }
}
