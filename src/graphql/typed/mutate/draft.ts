import type { ReadTransaction } from '../../../knowledge/index.js';
import { atomText, badInput, bodyOf, makeAtom, type Algebra, type Atom, type Term } from '../../../logic/index.js';
import { columnOf } from '../../../query/index.js';
import type { Compiler } from '../compile/compiler.js';
import { ambiguity, findMembers, membersAmong } from '../execute/lookup.js';
import { PARENT, SELF, type ClassType, type Origin } from '../schema/model.js';

export type Property = NonNullable<Origin['property']>;

export function opposite({ predicate, inverse }: Property): Property {
  return { predicate, inverse: !inverse };
}

export function propertyAtom({ predicate, inverse }: Property, subject: Term, value: Term): Atom {
  return makeAtom(predicate, inverse ? [value, subject] : [subject, value]);
}

/** The atoms of one mutation as they are gathered, and the reads that decide on them. */
export class Draft {
  private readonly added: Map<string, Atom> = new Map();
  private readonly removed: Map<string, Atom> = new Map();

  constructor(
    private readonly transaction: ReadTransaction,
    private readonly compiler: Compiler,
  ) {}

  add(atom: Atom): void {
    this.added.set(atomText(atom), atom);
  }

  remove(atom: Atom): void {
    this.removed.set(atomText(atom), atom);
  }

  /** An atom that is both removed and added stays. */
  change(): { add: Atom[]; remove: Atom[] } {
    const remove = [...this.removed].filter(([text]) => !this.added.has(text)).map(([, atom]) => atom);
    return { add: [...this.added.values()], remove };
  }

  /** The member with each id, if there is one. A write never guesses between two. */
  async members(type: ClassType, ids: readonly string[]): Promise<(Term | undefined)[]> {
    const members = await findMembers(this.transaction, type, ids, this.compiler);
    const several = members.find((terms) => terms.length > 1);
    if (several) throw badInput(`${ambiguity(type, several)} Change them with addAtoms and removeAtoms.`);
    return members.map((terms) => terms[0]);
  }

  /** The stated pairs of one of the subjects and a value. With a class, only the values in it. */
  async stated(property: Property, subjects: readonly Term[], target?: ClassType): Promise<[Term, Term][]> {
    const pairs = await this.read(propertyAtom(property, PARENT, SELF), subjects);
    if (!target || !pairs.length) return pairs;
    const values = pairs.map(([, value]) => value);
    const members = await membersAmong(this.transaction, target, values, this.compiler);
    return pairs.filter(([, value]) => members.has(value));
  }

  async isStatedMember(type: ClassType, subject: Term): Promise<boolean> {
    return (await this.read(makeAtom(type.predicate, [PARENT]), [subject])).length > 0;
  }

  private async read(atom: Atom, subjects: readonly Term[]): Promise<[Term, Term][]> {
    const algebra = this.compiler.remember(`stated ${atomText(atom)}`, (): Algebra => ({
      kind: 'match',
      variables: atom.terms,
      body: bodyOf([atom]),
    }));
    const distinct = [...new Set(subjects)];
    const keys = { size: distinct.length, variables: [PARENT], columns: [distinct] };
    const pairs: [Term, Term][] = [];
    for await (const batch of this.transaction.rows(algebra, { keys, reasoning: 'NONE' })) {
      const values = columnOf(batch, SELF);
      columnOf(batch, PARENT).forEach((subject, row) => pairs.push([subject!, values[row]!]));
    }
    return pairs;
  }
}
