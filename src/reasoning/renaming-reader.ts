import type { Predicate, Term } from '../logic/index.js';
import { ENTRY_BYTES, filled, type MemoryBudget } from '../query/index.js';
import {
  gather,
  rowAt,
  rowKey,
  tuplesOf,
  type AtomBatch,
  type Bid,
  type Deadline,
  type EnumerateRequest,
  type Matches,
  type Reader,
  type Tuples,
} from '../store/index.js';

/** The classes of merged terms. */
export interface Classes {
  representative(term: Term): Term;
  /** All the names of the term, itself among them; undefined if it has no other. */
  members(term: Term): readonly Term[] | undefined;
}

/** Stated atoms as they are after the merges, read in place: it asks by every name of a key, and shows one name. */
export class RenamingReader implements Reader {
  readonly name: string;
  readonly virtual: boolean;

  constructor(
    private readonly owner: Reader,
    private readonly classes: Classes,
    private readonly memory: MemoryBudget,
  ) {
    this.name = owner.name;
    this.virtual = owner.virtual ?? false;
  }

  bid(predicate: Predicate, bound: readonly number[]): Bid | undefined {
    return this.owner.bid(predicate, bound);
  }

  async *enumerate({ predicate, bound, keys, wanted }: EnumerateRequest, deadline: Deadline): AsyncIterable<Matches> {
    const { classes } = this;
    const memory = this.memory.child();
    try {
      const { spelled, origins } = await this.spellings(keys, memory, deadline);
      const seen = new Set<string>();
      for await (const found of this.owner.enumerate({ predicate, bound, keys: spelled, wanted }, deadline)) {
        const columns = found.columns.map((column) => column.map((term) => classes.representative(term)));
        const [rows, keyRows]: [number[], number[]] = [[], []];
        for (let row = 0; row < found.size; row++) {
          for (const key of origins[found.keyRows[row]!]!) {
            // Only atoms that hold a merged term can fall together.
            const mayRepeat = [...rowAt(keys.columns, key), ...rowAt(columns, row)].some((own) => classes.members(own));
            if (mayRepeat && seen.size === seen.add(`${key} ${rowKey(columns, row)}`).size) continue;
            if (mayRepeat) memory.charge(2 * ENTRY_BYTES);
            rows.push(row);
            keyRows.push(key);
          }
        }
        yield { size: rows.length, keyRows, columns: columns.map((column) => gather(column, rows)) };
      }
    } finally {
      memory.release();
    }
  }

  async check(atoms: AtomBatch, deadline: Deadline): Promise<readonly boolean[]> {
    const memory = this.memory.child();
    try {
      const { spelled, origins } = await this.spellings(atoms, memory, deadline);
      const holds = filled(atoms.size, false);
      for (const [row, isThere] of (await this.owner.check({ ...atoms, ...spelled }, deadline)).entries())
        if (isThere) for (const key of origins[row]!) holds[key] = true;
      return holds;
    } finally {
      memory.release();
    }
  }

  /** Each way to spell a key, once, and the keys that it spells. */
  private async spellings(
    keys: Tuples,
    memory: MemoryBudget,
    deadline: Deadline,
  ): Promise<{ spelled: Tuples; origins: number[][] }> {
    const found = new Map<string, { row: Term[]; origins: number[] }>();
    for (let key = 0; key < keys.size; key++) {
      const names = rowAt(keys.columns, key).map((term) => this.classes.members(term) ?? [term]);
      const count = names.reduce((product, own) => product * own.length, 1);
      memory.charge(count * (names.length + 2) * ENTRY_BYTES);
      for (let choice = 0; choice < count; choice++) {
        let rest = choice;
        const row = names.map((own) => {
          const name = own[rest % own.length]!;
          rest = Math.floor(rest / own.length);
          return name;
        });
        if (found.get(row.join('\n'))?.origins.push(key)) continue;
        if (found.set(row.join('\n'), { row, origins: [key] }).size % 4096 === 0) await deadline.pause();
      }
    }
    const all = [...found.values()];
    return {
      spelled: tuplesOf(
        all.map(({ row }) => row),
        keys.columns.length,
      ),
      origins: all.map(({ origins }) => origins),
    };
  }
}
