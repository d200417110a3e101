import { setImmediate } from 'node:timers/promises';
import type { Tuples } from '../../store/index.js';
import type { Table } from './dataset.js';
import { DecodedTable } from './decoded-table.js';

/** Less work than this, in rows, is never a reason to decode a table. */
const LEAST_WORK = 2000;
/** The share of a whole read that lookups must have cost before it is made. */
const PATIENCE = 0.5;

interface Entry {
  readonly decoded: DecodedTable;
  isWhole: boolean;
}

/**
 * Keeps the tables that are read most, decoded, and in step with every write. A row costs 5 to 10 µs to get out of
 * WebAssembly, and under 0.1 µs from here.
 */
export class ReadCache {
  /** From least to most recently used. */
  private readonly entries: Map<Table, Entry> = new Map();
  private readonly work: Map<Table, number> = new Map();
  /** Each time that a table is dropped, it must earn twice as much to come back. */
  private readonly drops: Map<Table, number> = new Map();
  private maxBytes: number = 0;

  constructor(private readonly readSegment: (table: Table, segment: string) => Tuples) {}

  limitTo(maxBytes: number): void {
    this.maxBytes = maxBytes;
    if (!maxBytes) this.entries.clear();
  }

  /** Takes a table that was decoded elsewhere. */
  adopt(table: Table, decoded: DecodedTable): void {
    if (!decoded.isMostlyRemoved) this.entries.set(table, { decoded, isWhole: true });
  }

  has(table: Table): boolean {
    return this.entries.get(table)?.isWhole ?? false;
  }

  /** The decoded table, if it is there. If it is not and has earned its place, decoding starts beside other work. */
  open(table: Table): DecodedTable | undefined {
    const entry = this.entries.get(table);
    if (entry) {
      this.entries.delete(table);
      this.entries.set(table, entry);
      return entry.isWhole ? entry.decoded : undefined;
    }
    const price = (LEAST_WORK + PATIENCE * table.atomCount) * 2 ** (this.drops.get(table) ?? 0);
    if (this.maxBytes && table.sides.length && (this.work.get(table) ?? 0) >= price)
      this.decode(table).catch(() => this.drop(table));
    return undefined;
  }

  /** Records what Oxigraph did for a table, in rows. */
  spend(table: Table, rows: number): void {
    this.work.set(table, (this.work.get(table) ?? 0) + rows);
  }

  added(table: Table, atoms: Tuples): void {
    // New atoms go into the last segment, which a decoding under way has yet to read.
    if (!this.has(table)) return;
    this.entries.get(table)!.decoded.add(atoms);
    this.trim();
  }

  removed(table: Table, atoms: Tuples): void {
    const decoded = this.entries.get(table)?.decoded;
    if (!decoded || (decoded.remove(atoms) && !decoded.isMostlyRemoved)) return;
    this.entries.delete(table);
    this.work.delete(table);
  }

  private async decode(table: Table): Promise<void> {
    const entry = { decoded: new DecodedTable(table.sides.length), isWhole: false };
    this.entries.set(table, entry);
    for (let segment = 0; segment < table.segments.length; segment++) {
      await setImmediate();
      if (this.entries.get(table) !== entry) return;
      entry.decoded.add(this.readSegment(table, table.segments[segment]!));
      this.trim();
    }
    entry.isWhole = true;
  }

  private trim(): void {
    let bytes = 0;
    for (const [table, { decoded }] of [...this.entries].reverse()) {
      if (bytes + decoded.bytes > this.maxBytes) this.drop(table);
      else bytes += decoded.bytes;
    }
  }

  private drop(table: Table): void {
    this.entries.delete(table);
    this.work.delete(table);
    this.drops.set(table, (this.drops.get(table) ?? 0) + 1);
  }
}
