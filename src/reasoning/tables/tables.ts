import { predicateOf, type Atom, type Rule, type Term } from '../../logic/index.js';
import type { MemoryBudget } from '../../query/index.js';
import { Aliases } from './aliases.js';
import { Dictionary } from './dictionary.js';
import { Equality } from './equality.js';
import { Meter } from './meter.js';
import { Originals } from './originals.js';
import { Relation } from './relation.js';
import type { Moment } from './table-reader.js';

/** A row, and how it came to be. One that was read from a store has no rule. */
export interface Derivation extends Partial<Cause> {
  readonly relation: Relation;
  readonly row: number;
}

export interface Cause {
  readonly rule: Rule;
  readonly premises: readonly Derivation[];
}

export interface TableOptions {
  readonly memory: MemoryBudget;
  readonly uniqueNames: boolean;
  /** Whether atoms will be removed later, for which each rule must remember what it invented. */
  readonly maintained?: boolean | undefined;
  /** Whether each row keeps its derivation, for proofs. */
  readonly traced?: boolean | undefined;
}

const DERIVATION_BYTES = 160;

/** The atoms that reasoning works on, in memory. */
export class Tables {
  epoch: number = 1;
  readonly meter: Meter;
  readonly dictionary: Dictionary;
  readonly equality: Equality;
  readonly aliases: Aliases;
  readonly originals: Originals = new Originals(this);
  readonly relations: Relation[] = [];
  readonly maintained: boolean;
  readonly traced: boolean;
  private readonly byArity: Map<Term, Relation>[] = [];
  private readonly derivations: Map<Relation, Derivation[]> = new Map();

  constructor(options: TableOptions) {
    this.meter = new Meter(options.memory);
    this.dictionary = new Dictionary(this.meter);
    this.equality = new Equality(this, options.uniqueNames);
    this.aliases = new Aliases(this);
    this.maintained = options.maintained ?? false;
    this.traced = options.traced ?? false;
  }

  get moment(): Moment {
    // Only work that was stopped leaves any to do.
    for (const work = this.aliases.publish(); !work.next().done;);
    return { epoch: this.epoch, merges: this.equality.merges };
  }

  relationOf(atom: Atom): Relation {
    const named = (this.byArity[atom.terms.length] ??= new Map());
    let relation = named.get(atom.predicate);
    if (relation) return relation;
    named.set(atom.predicate, (relation = new Relation(predicateOf(atom), this)));
    this.relations.push(relation);
    return relation;
  }

  /** The number of the term that stands for this one. */
  idOf(term: string): number {
    return this.equality.find(this.dictionary.intern(term));
  }

  atomAt(relation: Relation, row: number): Atom {
    const terms = Array.from(relation.idsAt(row), (id) => this.dictionary.term(id));
    return { predicate: relation.predicate.name, terms };
  }

  derivationOf(relation: Relation, row: number): Derivation {
    return (this.derivationsIn(relation)[row] ??= { relation, row });
  }

  trace(relation: Relation, row: number, cause: Cause): void {
    this.meter.bytes += DERIVATION_BYTES;
    this.derivationsIn(relation)[row] = { relation, row, ...cause };
  }

  private derivationsIn(relation: Relation): Derivation[] {
    let derivations = this.derivations.get(relation);
    if (!derivations) this.derivations.set(relation, (derivations = []));
    return derivations;
  }
}
