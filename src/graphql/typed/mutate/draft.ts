import type { StoreHandle } from '../../../federation/index.js';
import type { WriteTransaction } from '../../../knowledge/index.js';
import {
  atomText,
  badInput,
  bodyOf,
  makeAtom,
  predicateOf,
  type Algebra,
  type Atom,
  type Predicate,
  type Term,
} from '../../../logic/index.js';
import { columnOf } from '../../../query/index.js';
import { NEW_ROW, type RowTransaction } from '../../../store/index.js';
import type { Compiler } from '../compile/compiler.js';
import { ambiguity, findMembers, membersAmong } from '../execute/lookup.js';
import { termsWithId } from '../schema/ids.js';
import { PARENT, SELF, type ClassType, type Input, type Origin } from '../schema/model.js';

export type Property = NonNullable<Origin['property']>;

export function opposite({ predicate, inverse }: Property): Property {
  return { predicate, inverse: !inverse };
}

export function propertyAtom({ predicate, inverse }: Property, subject: Term, value: Term): Atom {
  return makeAtom(predicate, inverse ? [value, subject] : [subject, value]);
}

export function classOf({ predicate }: ClassType): Predicate {
  return { name: predicate, arity: 1 };
}

/** The atoms of one object's edit as they are gathered, and the reads that decide on them. */
export class Draft {
  private readonly added: Map<string, Atom> = new Map();
  private readonly removed: Map<string, Atom> = new Map();

  constructor(
    readonly transaction: WriteTransaction,
    private readonly compiler: Compiler,
  ) {}

  add(atom: Atom): void {
    this.added.set(atomText(atom), atom);
  }

  remove(atom: Atom): void {
    this.removed.set(atomText(atom), atom);
  }

  /** The store whose own rows hold the predicate, if they may be written. */
  rowStore(predicate: Predicate): StoreHandle | undefined {
    const owner = this.transaction.federation.ownership.viewOwner(predicate);
    return owner?.store.rows ? owner : undefined;
  }

  isInRows({ predicate }: Property): boolean {
    return this.rowStore({ name: predicate, arity: 2 }) !== undefined;
  }

  /** Undefined unless the type's objects are rows that may be written. From here on, reads see that transaction. */
  async rowsOf(type: ClassType): Promise<RowTransaction | undefined> {
    const store = this.rowStore(classOf(type));
    return store && this.transaction.rowsOf(store);
  }

  /** Inserts the row that the gathered atoms describe, and gives its member. The atoms of other stores follow it. */
  async insert(type: ClassType, subject: Term, cleared: readonly Property[]): Promise<Term> {
    const store = this.rowStore(classOf(type))!;
    const rows = await this.transaction.rowsOf(store);
    const atoms = [...this.added.values()];
    const isOwn = (atom: Atom): boolean => this.rowStore(predicateOf(atom)) === store;
    const nulls = cleared.map(({ predicate }) => ({ name: predicate, arity: 2 }));
    const member = await rows.insert(classOf(type), subject, atoms.filter(isOwn), nulls);
    this.added.clear();
    // What pointed to a former owner points to the new row by now.
    for (const [text, atom] of this.removed) if (isOwn(atom)) this.removed.delete(text);
    for (const { predicate, terms } of atoms.filter((atom) => !isOwn(atom)))
      this.add({ predicate, terms: terms.map((term) => (term === subject ? member : term)) });
    return member;
  }

  /** Hands the atoms to the change, and those of rows to their database. An atom that is both removed and added stays. */
  async apply(): Promise<void> {
    const inRows = new Map<StoreHandle, { add: Atom[]; remove: Atom[] }>();
    const hand = (action: 'add' | 'remove', atom: Atom): void => {
      const store = this.rowStore(predicateOf(atom));
      if (!store) return this.transaction[action](atom);
      if (!inRows.has(store)) inRows.set(store, { add: [], remove: [] });
      inRows.get(store)![action].push(atom);
    };
    for (const [text, atom] of this.removed) if (!this.added.has(text)) hand('remove', atom);
    for (const atom of this.added.values()) hand('add', atom);
    for (const [store, { add, remove }] of inRows) await (await this.transaction.rowsOf(store)).update(add, remove);
  }

  /** The member with each id, if there is one. A write never guesses between two. */
  async members(type: ClassType, ids: readonly string[]): Promise<(Term | undefined)[]> {
    const reading = this.transaction.about(classOf(type), ids.flatMap(termsWithId), true);
    const members = await findMembers(reading, type, ids, this.compiler);
    const several = members.find((terms) => terms.length > 1);
    if (several) throw badInput(`${ambiguity(type, several)} Change them with addAtoms and removeAtoms.`);
    return members.map((terms) => terms[0]);
  }

  /** At most two of the members that meet the condition. With a subject, only that one is asked about. */
  async matching(type: ClassType, where: Input, subject?: Term): Promise<Term[]> {
    const keys = subject === undefined ? undefined : { size: 1, variables: [SELF], columns: [[subject]] };
    const found = new Set<Term>();
    for await (const batch of this.transaction.reading.rows(this.compiler.members(type, where), { keys, wanted: 2 })) {
      for (const member of columnOf(batch, SELF)) found.add(member!);
      if (found.size > 1) break;
    }
    return [...found].slice(0, 2);
  }

  /** The stated pairs of one of the subjects and a value. With a class, only the values in it. */
  async stated(property: Property, subjects: readonly Term[], target?: ClassType): Promise<[Term, Term][]> {
    const pairs = await this.read(propertyAtom(property, PARENT, SELF), subjects);
    if (!target || !pairs.length) return pairs;
    const values = pairs.map(([, value]) => value);
    const reading = this.transaction.about(classOf(target), values, true);
    const members = await membersAmong(reading, target, values, this.compiler);
    return pairs.filter(([, value]) => members.has(value));
  }

  async isStatedMember(type: ClassType, subject: Term): Promise<boolean> {
    return (await this.read(makeAtom(type.predicate, [PARENT]), [subject])).length > 0;
  }

  private async read(atom: Atom, subjects: readonly Term[]): Promise<[Term, Term][]> {
    const distinct = [...new Set(subjects)].filter((subject) => subject !== NEW_ROW);
    if (!distinct.length) return [];
    const algebra = this.compiler.remember(`stated ${atomText(atom)}`, (): Algebra => ({
      kind: 'match',
      variables: atom.terms,
      body: bodyOf([atom]),
    }));
    const keys = { size: distinct.length, variables: [PARENT], columns: [distinct] };
    const reading = this.transaction.about(predicateOf(atom), distinct, false);
    const pairs: [Term, Term][] = [];
    for await (const batch of reading.rows(algebra, { keys, reasoning: 'NONE' })) {
      const values = columnOf(batch, SELF);
      columnOf(batch, PARENT).forEach((subject, row) => pairs.push([subject!, values[row]!]));
    }
    return pairs;
  }
}
