import type { Term } from '../logic/index.js';
import { takeRows, type Batch } from './batch.js';
import { ENTRY_BYTES } from './memory.js';

const FIRST_ROWS = 16;

/**
 * The distinct rows of batches that have their columns in one order. Rows are held as the numbers of their terms,
 * which is some five times faster than making and hashing a text for each.
 */
export class RowSet {
  size: number = 0;
  private readonly ids: Map<Term | null, number> = new Map();
  private termBytes: number = 0;
  private cells: Int32Array = new Int32Array(0);
  /** An open hash table of row numbers, counted from 1. It is never over half full. */
  private slots: Int32Array = new Int32Array(0);

  get bytes(): number {
    return this.termBytes + this.cells.byteLength + this.slots.byteLength;
  }

  /** Adds the rows, and returns those that were not there. */
  addNew(batch: Batch): Batch {
    const rows = batch.columns.length === 1 ? this.addTerms(batch) : this.addRows(batch);
    return rows.length === batch.size ? batch : takeRows(batch, rows);
  }

  private addTerms({ size, columns: [column] }: Batch): number[] {
    const rows: number[] = [];
    for (let row = 0; row < size; row++) {
      if (this.idOf(column![row]!) < this.size) continue;
      this.size++;
      rows.push(row);
    }
    return rows;
  }

  private addRows({ size, columns }: Batch): number[] {
    const width = columns.length;
    this.makeRoom(this.size + size, width);
    const { cells, slots } = this;
    const rows: number[] = [];
    for (let row = 0; row < size; row++) {
      const at = this.size * width;
      for (let i = 0; i < width; i++) cells[at + i] = this.idOf(columns[i]![row]!);
      const slot = this.slotOf(at, width);
      if (slots[slot]) continue;
      slots[slot] = ++this.size;
      rows.push(row);
    }
    return rows;
  }

  private idOf(term: Term | null): number {
    let id = this.ids.get(term);
    if (id !== undefined) return id;
    this.ids.set(term, (id = this.ids.size));
    this.termBytes += 1.5 * ENTRY_BYTES + (term?.length ?? 0);
    return id;
  }

  /** The slot of the row that starts at this cell, or the free one where it belongs. */
  private slotOf(at: number, width: number): number {
    const { cells, slots } = this;
    let hash = 0;
    for (let i = 0; i < width; i++) {
      hash = Math.imul(hash ^ cells[at + i]!, 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    for (let slot = hash & (slots.length - 1); ; slot = (slot + 1) & (slots.length - 1)) {
      if (!slots[slot]) return slot;
      const other = (slots[slot]! - 1) * width;
      let same = 0;
      while (same < width && cells[other + same] === cells[at + same]) same++;
      if (same === width) return slot;
    }
  }

  private makeRoom(rows: number, width: number): void {
    if (2 * rows <= this.slots.length) return;
    const capacity = 2 ** Math.ceil(Math.log2(Math.max(rows, FIRST_ROWS)));
    const { cells } = this;
    this.cells = new Int32Array(capacity * width);
    this.cells.set(cells);
    this.slots = new Int32Array(2 * capacity);
    for (let row = 0; row < this.size; row++) this.slots[this.slotOf(row * width, width)] = row + 1;
  }
}
