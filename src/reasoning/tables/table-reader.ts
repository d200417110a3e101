import type { Predicate, Term } from '../../logic/index.js';
import {
  MAX_BATCH,
  type AtomBatch,
  type Bid,
  type Deadline,
  type EnumerateRequest,
  type Matches,
  type Reader,
  type Tuples,
} from '../../store/index.js';
import type { RelationLayout } from './layout.js';
import { firstSlots } from './relation.js';

/** The tables as they stood at the end of an epoch. */
export interface Moment {
  readonly epoch: number;

  /** How many terms had been merged away, invented ones too. */
  readonly merges: number;
}

/** The name under which a plan shows atoms that come from rules. */
export const RULES = 'rules';

/** One predicate of the tables, as it stood at a moment. */
export class TableReader implements Reader {
  readonly name: string = RULES;
  readonly virtual: boolean = true;
  private readonly size: number;
  private readonly blank: Int32Array;

  constructor(
    private readonly layout: RelationLayout,
    private readonly moment: Moment,
  ) {
    this.size = layout.relation.sizeAt(moment.epoch);
    this.blank = layout.blankRow((term) => this.idOf(term));
  }

  bid({ arity }: Predicate, bound: readonly number[]): Bid {
    const { relation, fixed } = this.layout;
    const all = fixed.length ? relation.index(fixed).count(this.blank, fixed) : this.size;
    const perKey = (): number =>
      bound.length === arity
        ? 0.5
        : (relation.rowsPerKey(this.keyPositions(bound)) ?? all ** ((1 - bound.length / arity) / 2));
    return { rows: bound.length ? Math.min(all, perKey()) : all, callCost: 2, keyCost: 0.08, rowCost: 0.03 };
  }

  async *enumerate({ bound, keys, wanted }: EnumerateRequest, deadline: Deadline): AsyncIterable<Matches> {
    const { relation, places } = this.layout;
    const { size, moment } = this;
    const positions = this.keyPositions(bound);
    const index = positions.length ? relation.index(positions) : undefined;
    const free = places.filter((_, position) => !bound.includes(position));
    const ids = this.blank.slice();
    for (; index?.isFarBehind; await deadline.pause()) index.advance();
    let limit = Math.min(wanted || MAX_BATCH, MAX_BATCH);
    let [rows, keyRows]: [number[], number[]] = [[], []];
    for (let key = 0; key < keys.size; key++) {
      this.load(ids, bound, keys, key);
      for (
        let row = index ? index.newest(ids, positions) : size - 1;
        row >= 0;
        row = index ? index.older[row]! : row - 1
      ) {
        if (row >= size || !relation.outlives(row, moment.epoch)) continue;
        keyRows.push(key);
        if (rows.push(row) < limit) continue;
        yield this.matches(rows, keyRows, free);
        [rows, keyRows, limit] = [[], [], Math.min(limit * 4, MAX_BATCH)];
        await deadline.pause();
      }
    }
    if (rows.length) yield this.matches(rows, keyRows, free);
  }

  async check(atoms: AtomBatch, deadline: Deadline): Promise<readonly boolean[]> {
    const { relation } = this.layout;
    const positions = firstSlots(relation.arity);
    const bound = firstSlots(atoms.predicate.arity);
    const index = relation.index(positions);
    const ids = this.blank.slice();
    for (; index.isFarBehind; await deadline.pause()) index.advance();
    return Array.from({ length: atoms.size }, (_, key) => {
      this.load(ids, bound, atoms, key);
      let row = index.newest(ids, positions);
      while (row >= this.size) row = index.older[row]!;
      return row >= 0 && relation.outlives(row, this.moment.epoch);
    });
  }

  private matches(rows: readonly number[], keyRows: readonly number[], free: readonly number[]): Matches {
    const { cells, stride } = this.layout.relation;
    const { dictionary } = this.layout.tables;
    const columns = free.map((place) => {
      const column = new Array<Term>(rows.length);
      for (let i = 0; i < rows.length; i++) column[i] = dictionary.term(cells[rows[i]! * stride + place]!);
      return column;
    });
    return { size: rows.length, columns, keyRows };
  }

  private keyPositions(bound: readonly number[]): number[] {
    const { fixed, places } = this.layout;
    return [...fixed, ...bound.map((position) => places[position]!)].sort((a, b) => a - b);
  }

  private load(ids: Int32Array, bound: readonly number[], keys: Tuples, key: number): void {
    for (let i = 0; i < bound.length; i++) ids[this.layout.places[bound[i]!]!] = this.idOf(keys.columns[i]![key]!);
  }

  private idOf(term: Term): number {
    return this.layout.tables.aliases.idAt(term, this.moment.epoch);
  }
}
