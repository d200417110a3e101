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

  /** `areNew` promises that the relation holds none of the atoms, and that none comes twice. */
  addStated({ size, columns }: Tuples, areNew: boolean = false): void {
    const { tables, relation, places } = this;
    const { dictionary } = tables;
    const ids = this.blankRow((term) => dictionary.intern(term));
    const slots = firstSlots(ids.length);
    const numbers = columns.map((column) => dictionary.internAll(column));
    const hasMerges = tables.equality.merges > 0;
    if (areNew) relation.reserve(size);
    for (let row = 0; row < size; row++) {
      for (let i = 0; i < places.length; i++) ids[places[i]!] = numbers[i]![row]!;
      if (hasMerges) {
        tables.originals.state(relation, ids);
        continue;
      }
      const added = areNew ? relation.append(ids, slots) : relation.add(ids, slots);
      relation.markStated(added < 0 ? ~added : added);
    }
  }

  removeStated(terms: readonly Term[]): void {
    const { dictionary, originals } = this.tables;
    const ids = this.blankRow((term) => dictionary.find(term));
    this.places.forEach((place, i) => (ids[place] = dictionary.find(terms[i]!)));
    originals.unstate(this.relation, ids);
  }
}
