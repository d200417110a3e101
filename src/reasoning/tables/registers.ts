import { isVariable, type Atom, type Term } from '../../logic/index.js';
import type { Relation } from './relation.js';
import type { Tables } from './tables.js';

/** An atom whose terms are registers. */
export interface RegisterAtom {
  readonly relation: Relation;
  readonly slots: readonly number[];
}

/** A slot for each term of a rule. Constants have theirs too, so a join treats them as variables that are bound. */
export class Registers {
  readonly values: Int32Array;
  readonly constants: number[] = [];
  /** For each constant, its own number, merged away or not. */
  private readonly written: number[] = [];
  private readonly slots: Map<Term, number> = new Map();

  constructor(
    readonly tables: Tables,
    terms: Iterable<Term>,
  ) {
    for (const term of terms) if (!this.slots.has(term)) this.slots.set(term, this.slots.size);
    this.values = new Int32Array(this.slots.size);
    for (const [term, slot] of this.slots) {
      if (isVariable(term)) continue;
      this.constants.push(slot);
      this.written.push(tables.dictionary.intern(term));
      this.values[slot] = tables.equality.find(this.written.at(-1)!);
    }
  }

  slotOf(term: Term): number {
    return this.slots.get(term)!;
  }

  slotsOf(terms: readonly Term[]): number[] {
    return terms.map((term) => this.slots.get(term)!);
  }

  pattern(atom: Atom): RegisterAtom {
    return { relation: this.tables.relationOf(atom), slots: this.slotsOf(atom.terms) };
  }

  /** Whether another term has come to stand for one of the constants. */
  get isStale(): boolean {
    return this.constants.some((slot, i) => this.values[slot] !== this.tables.equality.find(this.written[i]!));
  }

  followMerges(): void {
    this.constants.forEach((slot, i) => (this.values[slot] = this.tables.equality.find(this.written[i]!)));
  }

  /** The values, each as the term that now stands for it. */
  afterMerges(): Int32Array {
    const { equality } = this.tables;
    return equality.merges ? this.values.map((id) => equality.find(id)) : this.values;
  }

  /** Binds the pattern's variables to the row, if it fits. */
  bind({ relation, slots }: RegisterAtom, row: number): boolean {
    const { values, constants } = this;
    return slots.every((slot, position) => {
      const id = relation.cells[row * relation.stride + position]!;
      if (constants.includes(slot) || slots.indexOf(slot) < position) return values[slot] === id;
      values[slot] = id;
      return true;
    });
  }
}
