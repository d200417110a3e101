import { compareTerms, kindOf, type Term, type TermKind } from '../../logic/index.js';
import { ENTRY_BYTES } from '../../query/index.js';
import type { Work } from './meter.js';
import { PRESENT, firstSlots, type Relation } from './relation.js';
import type { Cause, Tables } from './tables.js';

/** Of two equal terms, the one that says more is kept. */
const PRECEDENCE: readonly TermKind[] = ['literal', 'name', 'unknown', 'invented'];
const ONLY_SLOT = [0];

interface Merge {
  readonly lost: number;
  readonly kept: number;
  readonly cause: Cause | undefined;
}

/** The terms that equality rules have merged: a union-find whose roots do not depend on the order of the merges. */
export class Equality {
  private readonly parents: Map<number, number> = new Map();
  private readonly statedLost: number[] = [];
  private unapplied: Merge[] = [];
  private aliasCache: ReadonlyMap<Term, Term> | undefined;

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

  /** For each stated term that was merged away, the term that stands for it. Later merges leave this map as it is. */
  get aliases(): ReadonlyMap<Term, Term> {
    const { dictionary } = this.tables;
    return (this.aliasCache ??= new Map(
      this.statedLost.map((id) => [dictionary.term(id), dictionary.term(this.find(id))]),
    ));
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

  /** Terms that cannot be equal stay apart. The match that asked for it then remains, and shows as a violation. */
  merge(one: number, other: number, cause: Cause | undefined): void {
    const [a, b] = [this.find(one), this.find(other)];
    if (a === b) return;
    const [kept, lost] = this.precedes(a, b) ? [a, b] : [b, a];
    if (lost > 0) {
      const kind = this.kindOf(lost);
      if (kind === 'literal' || (kind === 'name' && (this.uniqueNames || this.kindOf(kept) === 'literal'))) return;
      this.statedLost.push(lost);
      this.aliasCache = undefined;
    }
    this.tables.meter.bytes += ENTRY_BYTES;
    this.parents.set(lost, kept);
    this.unapplied.push({ lost, kept, cause });
  }

  /** Replaces each row that holds a lost term. The replacements are new rows, so the rules see them. */
  *apply(): Work {
    const { meter, relations } = this.tables;
    const key = new Int32Array(1);
    for (const relation of relations.values()) {
      const indexes = firstSlots(relation.size ? relation.arity : 0).map((position) => relation.index([position]));
      for (const merge of indexes.length ? this.unapplied : []) {
        key[0] = merge.lost;
        for (const index of indexes) {
          for (let row = index.newest(key, ONLY_SLOT); row >= 0; row = index.older[row]!, meter.fuel--)
            if (relation.outlives(row, PRESENT)) this.replace(relation, row, merge);
        }
        if (--meter.fuel < 0) yield;
      }
    }
    this.unapplied = [];
  }

  private replace(relation: Relation, row: number, { lost, kept, cause }: Merge): void {
    // A proof shows one merge at each step.
    const ids = relation.idsAt(row).map((id) => (cause ? (id === lost ? kept : id) : this.find(id)));
    relation.kill(row);
    const added = relation.add(ids, firstSlots(ids.length));
    if (relation.isStated(row)) relation.markStated(added < 0 ? ~added : added);
    if (!cause || added < 0) return;
    const premises = [this.tables.derivationOf(relation, row), ...cause.premises];
    this.tables.trace(relation, added, { rule: cause.rule, premises });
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
