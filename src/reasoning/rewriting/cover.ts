import { AtomSet, connectedOrder, findHomomorphism } from '../../logic/homomorphism.js';
import type { Atom, Term } from '../../logic/index.js';
import { isGeneric } from '../../logic/unification.js';
import type { Deadline } from '../../store/index.js';
import type { Conjunction } from './conjunction.js';
import { MAX_SEARCH_STEPS, coreOf } from './core.js';
import type { Hierarchy } from './hierarchy.js';

/** A set of predicates, hashed to 60 bits in two small integers. It rules out most pairs of queries without a search. */
interface Signature {
  readonly low: number;
  readonly high: number;
}

interface Member {
  readonly query: Conjunction;
  /** Its atoms, in the order to search them. */
  readonly pattern: readonly Atom[];
  readonly needs: Signature;
  /** Its atoms and their consequences. */
  readonly target: AtomSet;
  readonly offers: Signature;
}

/** A union of queries that stays minimal: each is a core, and none subsumes another, given the hierarchy. */
export class Cover {
  private readonly handles: Set<Member> = new Set();
  /** Each member under one predicate that it needs, and under all that it offers. Dropped members linger in both. */
  private readonly needing: Shelves = new Shelves();
  private readonly offering: Shelves = new Shelves();
  private readonly bits: Map<Term, number> = new Map();

  constructor(
    private readonly hierarchy: Hierarchy,
    private readonly deadline: Deadline,
  ) {}

  get queries(): Conjunction[] {
    return [...this.handles].map((handle) => handle.query);
  }

  /** Adds the query's core and drops the members that it subsumes, unless a member subsumes it. */
  async add(query: Conjunction): Promise<void> {
    await this.deadline.pause();
    const target = new AtomSet(this.hierarchy.saturate(query));
    const offers = this.signature(target.atoms);
    const offered = new Set(target.atoms.map((atom) => atom.predicate));
    for (const predicate of offered) {
      for (const handle of this.needing.under(predicate)) {
        if (!isWithin(handle.needs, offers) || !this.handles.has(handle)) continue;
        if (findHomomorphism(handle.pattern, target, MAX_SEARCH_STEPS)) return;
        await this.deadline.pause();
      }
    }

    const core = await coreOf(query, this.hierarchy, this.deadline);
    const pattern = connectedOrder(core);
    // Never empty: it holds the atom of the answer.
    const needed = core.filter((atom) => !isGeneric(atom));
    const needs = this.signature(needed);
    const rarest = this.offering.emptiest(needed);
    for (const handle of this.offering.under(rarest)) {
      if (!isWithin(needs, handle.offers) || !this.handles.has(handle)) continue;
      if (findHomomorphism(pattern, handle.target, MAX_SEARCH_STEPS)) this.handles.delete(handle);
      await this.deadline.pause();
    }
    const added = { query: core, pattern, needs, target, offers };
    this.handles.add(added);
    this.needing.file(rarest, added);
    for (const predicate of offered) this.offering.file(predicate, added);
  }

  private signature(atoms: readonly Atom[]): Signature {
    let [low, high] = [0, 0];
    for (const { predicate } of atoms) {
      let bit = this.bits.get(predicate);
      if (bit === undefined) this.bits.set(predicate, (bit = this.bits.size % 60));
      if (bit < 30) low |= 1 << bit;
      else high |= 1 << (bit - 30);
    }
    return { low, high };
  }
}

class Shelves {
  private readonly byPredicate: Map<Term, Member[]> = new Map();

  under(predicate: Term): readonly Member[] {
    return this.byPredicate.get(predicate) ?? [];
  }

  file(predicate: Term, handle: Member): void {
    const shelf = this.byPredicate.get(predicate);
    if (shelf) shelf.push(handle);
    else this.byPredicate.set(predicate, [handle]);
  }

  /** Of the atoms' predicates, the one with the fewest members. */
  emptiest(atoms: readonly Atom[]): Term {
    return atoms.reduce((a, b) => (this.under(b.predicate).length < this.under(a.predicate).length ? b : a)).predicate;
  }
}

function isWithin(part: Signature, whole: Signature): boolean {
  return (part.low & ~whole.low) === 0 && (part.high & ~whole.high) === 0;
}
