import { isVariable, variableTerm, type Atom, type Predicate, type Term } from '../../logic/index.js';
import type { Tuples } from '../../store/index.js';
import { firstSlots, type Relation } from './relation.js';
import type { Tables } from './tables.js';

/** The predicate's atom with a variable of its own at each position. */
export function generalAtom({ name, arity }: Predicate): Atom {
  return { predicate: name, terms: firstSlots(arity).map((position) => variableTerm(`#${position}`)) };
}

/** Where the atoms of one predicate lie: in a relation of their own, or among others, told apart by constants. */
export class RelationLayout {
  readonly relation: Relation;
  /** For each position of the predicate, that of the relation. */
  readonly places: readonly number[];
  /** The positions of the relation that hold a constant. */
  readonly fixed: readonly number[];
  private readonly terms: readonly Term[];

  /** `spelled` is the general atom of the predicate, as the tables spell it. */
  constructor(
    readonly tables: Tables,
    spelled: Atom,
  ) {
    const positions = firstSlots(spelled.terms.length);
    this.relation = tables.relationOf(spelled);
    this.terms = spelled.terms;
    this.places = positions.filter((position) => isVariable(spelled.terms[position]!));
    this.fixed = positions.filter((position) => !isVariable(spelled.terms[position]!));
  }

  /** A row with only its constants filled in. */
  blankRow(idOf: (term: Term) => number): Int32Array {
    const ids = new Int32Array(this.terms.length);
    for (const position of this.fixed) ids[position] = idOf(this.terms[position]!);
    return ids;
  }

  addStated({ size, columns }: Tuples): void {
    const { tables, relation, places } = this;
    const ids = this.blankRow((term) => tables.idOf(term));
    const slots = firstSlots(ids.length);
    for (let row = 0; row < size; row++) {
      for (let i = 0; i < places.length; i++) {
        const column = columns[i]!;
        // Stores give their rows sorted, so a term often repeats the one above it.
        if (row === 0 || column[row] !== column[row - 1]) ids[places[i]!] = tables.idOf(column[row]!);
      }
      const added = relation.add(ids, slots);
      relation.markStated(added < 0 ? ~added : added);
    }
  }

  /** The living row of the atom with these terms, or -1. */
  rowOf(terms: readonly Term[]): number {
    const { dictionary, equality } = this.tables;
    const idOf = (term: Term): number => equality.find(dictionary.find(term));
    const ids = this.blankRow(idOf);
    this.places.forEach((place, i) => (ids[place] = idOf(terms[i]!)));
    return this.relation.find(ids, firstSlots(ids.length));
  }
}
