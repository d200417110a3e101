import { OWL, compareTerms, kindOf, nameTerm, type Atom, type TermKind } from '../../logic/index.js';
import { ENTRY_BYTES } from '../../query/index.js';
import type { Work } from './meter.js';
import { PRESENT, firstSlots, type Relation } from './relation.js';
import type { Cause, Tables } from './tables.js';

export const SAME_AS = nameTerm(`${OWL}sameAs`);
/** Holds of each term that has several names, and itself. A query reads it beside `owl:sameAs`. */
export const MERGED: Atom = { predicate: `*merged ${SAME_AS}`, terms: ['X', 'Y'] };

/** Of two equal terms, the one that says more is kept. */
const PRECEDENCE: readonly TermKind[] = ['literal', 'name', 'unknown', 'invented'];
const ONLY_SLOT = [0];

interface Merge {
  readonly lost: number;
  readonly kept: number;
  readonly cause: Cause | undefined;
}

/**
 * The terms that equality rules have merged: a union-find whose roots do not depend on the order of the merges. A class
 * that may have lost its ground is dissolved whole, and the rules then merge again what still belongs together.
 */
export class Equality {
  /** Grows whenever `find` changes. */
  revision: number = 0;
  /** Relations beside those of atoms whose rows must follow the merges. */
  readonly followers: Set<Relation> = new Set();
  private readonly parents: Map<number, number> = new Map();
  /** For the root of each class, the other members. */
  private readonly members: Map<number, number[]> = new Map();
  private unapplied: Merge[] = [];
  /** The roots of the classes to dissolve, and those of them whose rows are still there. */
  private readonly doomed: Set<number> = new Set();
  private readonly standing: number[] = [];

  constructor(
    private readonly tables: Tables,
    private readonly uniqueNames: boolean,
  ) {}

  get merges(): number {
    return this.parents.size;
  }

  /** Whether some rows still hold a term that has been merged away. */
  get isPending(): boolean {
    return this.unapplied.length > 0;
  }

  get hasOverdeletions(): boolean {
    return this.standing.length > 0;
  }

  find(id: number): number {
    const { parents } = this;
    if (!parents.size) return id;
    let root = id;
    for (let parent = parents.get(root); parent !== undefined; parent = parents.get(root)) root = parent;
    for (let step = id; step !== root;) {
      const parent = parents.get(step)!;
      parents.set(step, root);
      step = parent;
    }
    return root;
  }

  /** Whether the row holds a term that stands for others. */
  touches(relation: Relation, row: number): boolean {
    return this.members.size > 0 && relation.idsAt(row).some((id) => this.members.has(id));
  }

  /** Terms that cannot be equal stay apart. The match that asked for it then remains, and shows as a violation. */
  merge(one: number, other: number, cause: Cause | undefined): void {
    const { tables, members } = this;
    const [a, b] = [this.find(one), this.find(other)];
    if (a === b) return;
    const [kept, lost] = this.precedes(a, b) ? [a, b] : [b, a];
    if (lost > 0) {
      const kind = this.kindOf(lost);
      if (kind === 'literal' || (kind === 'name' && (this.uniqueNames || this.kindOf(kept) === 'literal'))) return;
      const merged = tables.relationOf(MERGED);
      const row = merged.add(Int32Array.of(kept), [0, 0]);
      if (cause && row >= 0) tables.trace(merged, row, cause);
      tables.aliases.move(lost);
    }
    const [few, many] = [members.get(kept) ?? [], members.get(lost) ?? []].sort((x, y) => x.length - y.length);
    for (const member of few!) many!.push(member);
    many!.push(lost);
    members.set(kept, many!).delete(lost);
    tables.meter.bytes += 2 * ENTRY_BYTES;
    this.parents.set(lost, kept);
    this.unapplied.push({ lost, kept, cause });
    this.revision++;
  }

  /** Replaces each row that holds a lost term. The replacements are new rows, so the rules see them. */
  *apply(): Work {
    for (const relation of [...this.tables.relations, ...this.followers]) {
      const { unapplied } = this;
      const replace = (row: number, at: number): void => this.replace(relation, row, unapplied[at]!);
      if (relation.size) yield* this.eachRow(relation, unapplied.length, (at) => unapplied[at]!.lost, replace);
    }
    this.unapplied = [];
  }

  /** A match that equated the term with itself is gone. It may be the one that made its class. */
  overdelete(id: number): void {
    if (this.members.has(id) && this.doomed.size < this.doomed.add(id).size) this.standing.push(id);
  }

  /** Retracts every row that holds a term whose class is to be dissolved. */
  *withdrawRows(): Work {
    const { relations, originals } = this.tables;
    const roots = this.standing.splice(0);
    for (const relation of roots.length ? relations : []) {
      const withdraw = (row: number): void => originals.withdraw(relation, row);
      if (relation.size) yield* this.eachRow(relation, roots.length, (at) => roots[at]!, withdraw);
    }
  }

  /** Sets the members of the doomed classes free, once all that rested on them has been retracted. */
  *dissolve(): Work {
    const { aliases, meter } = this.tables;
    for (const root of this.doomed) {
      for (const member of this.members.get(root)!) {
        this.parents.delete(member);
        aliases.move(member);
        if (--meter.fuel < 0) yield;
      }
      this.members.delete(root);
      this.revision++;
    }
    this.doomed.clear();
  }

  /** Visits the living rows that hold one of `count` terms. */
  private *eachRow(
    relation: Relation,
    count: number,
    termAt: (at: number) => number,
    visit: (row: number, at: number) => void,
  ): Work {
    const { meter } = this.tables;
    const indexes = firstSlots(relation.arity).map((position) => relation.index([position]));
    const key = new Int32Array(1);
    for (const index of indexes) yield* index.catchUp();
    for (let at = 0; at < count; at++) {
      key[0] = termAt(at);
      for (const index of indexes) {
        for (let row = index.newest(key, ONLY_SLOT); row >= 0; row = index.older[row]!) {
          if (relation.outlives(row, PRESENT)) visit(row, at);
          if ((meter.fuel -= 4) < 0) yield;
        }
      }
      if (--meter.fuel < 0) yield;
    }
  }

  private replace(relation: Relation, row: number, { lost, kept, cause }: Merge): void {
    const { tables } = this;
    // A proof shows one merge at each step.
    const ids = relation.idsAt(row).map((id) => (cause ? (id === lost ? kept : id) : this.find(id)));
    // A test or a negation that held of the lost term may not hold of the kept one, so the later rules must hear of it.
    if (tables.maintained && !this.followers.has(relation)) relation.retract(row);
    else relation.kill(row);
    const added = relation.add(ids, firstSlots(ids.length));
    tables.originals.move(relation, row, ids);
    if (!cause || added < 0) return;
    tables.trace(relation, added, {
      rule: cause.rule,
      premises: [tables.derivationOf(relation, row), ...cause.premises],
    });
  }

  private precedes(a: number, b: number): boolean {
    if (a < 0 || b < 0) return a > b;
    const { dictionary } = this.tables;
    const byKind = PRECEDENCE.indexOf(this.kindOf(a)) - PRECEDENCE.indexOf(this.kindOf(b));
    return (byKind || compareTerms(dictionary.term(a), dictionary.term(b))) < 0;
  }

  private kindOf(id: number): TermKind {
    return kindOf(this.tables.dictionary.term(id));
  }
}
