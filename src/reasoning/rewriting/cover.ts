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
  /** Its atoms, in the order to search them. */
  readonly pattern: readonly Atom[];
  readonly needs: Signature;
  /** Its atoms and their consequences. */
  readonly target: AtomSet;
  readonly offers: Signature;
}

/** A union of queries that stays minimal: each is a core, and none subsumes another, given the hierarchy. */
export class Cover {
  private readonly members: Map<Conjunction, Member> = new Map();
  private readonly bits: Map<Term, number> = new Map();

  constructor(
    private readonly hierarchy: Hierarchy,
    private readonly deadline: Deadline,
  ) {}

  get queries(): Conjunction[] {
    return [...this.members.keys()];
  }

  /** Adds the query's core and drops the members that it subsumes, unless a member subsumes it. */
  async add(query: Conjunction): Promise<void> {
    await this.deadline.pause();
    const target = new AtomSet(this.hierarchy.saturate(query));
    const offers = this.signature(target.atoms);
    for (const member of this.members.values()) {
      if (!isWithin(member.needs, offers)) continue;
      if (findHomomorphism(member.pattern, target, MAX_SEARCH_STEPS)) return;
      await this.deadline.pause();
    }

    const core = await coreOf(query, this.hierarchy, this.deadline);
    const pattern = connectedOrder(core);
    const needs = this.signature(core.filter((atom) => !isGeneric(atom)));
    for (const [other, member] of this.members) {
      if (!isWithin(needs, member.offers)) continue;
      if (findHomomorphism(pattern, member.target, MAX_SEARCH_STEPS)) this.members.delete(other);
      await this.deadline.pause();
    }
    this.members.set(core, { pattern, needs, target, offers });
  }

  private signature(atoms: readonly Atom[]): Signature {
    let [low, high] = [0, 0];
    for (const { predicate } of atoms) {
      if (!this.bits.has(predicate)) this.bits.set(predicate, this.bits.size % 60);
      const bit = this.bits.get(predicate)!;
      if (bit < 30) low |= 1 << bit;
      else high |= 1 << (bit - 30);
    }
    return { low, high };
  }
}

function isWithin(part: Signature, whole: Signature): boolean {
  return (part.low & ~whole.low) === 0 && (part.high & ~whole.high) === 0;
}
