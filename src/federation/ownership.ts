import { badInput, predicateKey, type Predicate } from '../logic/index.js';
import type { Member } from './member.js';
import type { Sources } from './sources.js';

/** Who owns what. It keeps no table of its own: each store's word on what it holds decides. */
export class Ownership implements Sources {
  constructor(
    readonly members: readonly Member[],
    readonly defaultStore: Member | undefined,
  ) {}

  owners(predicate: Predicate): readonly Member[] {
    const key = predicateKey(predicate);
    const owners = this.members.filter(
      (member) =>
        member.held?.has(key) ||
        (member.failure && (member.claims.has(predicate.name) || member.viewNames.has(predicate.name))),
    );
    // A store that was never reached may hold anything, so "no answers" would be a guess.
    return owners.length ? owners : this.members.filter((member) => !member.held || member.mayHoldMore);
  }

  predicates(): readonly Predicate[] {
    return [...new Map(this.members.flatMap((member) => [...(member.held ?? [])])).values()].map(({ name, arity }) => ({
      name,
      arity,
    }));
  }

  /** Whether the predicate can change without this gateway knowing. */
  isLive(predicate: Predicate): boolean {
    const key = predicateKey(predicate);
    return this.members.some((member) => (member.held?.get(key)?.source ?? 'managed') !== 'managed');
  }

  /** The store that takes new atoms of the predicate: one that claims it, else one that holds it, else the default. */
  writerFor(predicate: Predicate): Member {
    const key = predicateKey(predicate);
    const claimers = this.members.filter((member) => member.claims.has(predicate.name));
    const owners = claimers.length ? claimers : this.members.filter((member) => member.held?.has(key));
    const writer = owners.length ? owners.find((member) => canChange(member, predicate)) : this.defaultStore;
    if (writer) return writer;
    if (!owners[0]) throw badInput(`${key} cannot be stored: no store in the config is writable`);
    throw badInput(
      `${key} cannot be added to: ${whyFixed(owners[0])}. To store more of it, list it under "predicates" of a writable store.`,
    );
  }
}

export function canChange(member: Member, predicate: Predicate): boolean {
  return member.store.writable && member.held?.get(predicateKey(predicate))?.source !== 'view';
}

export function whyFixed(member: Member): string {
  return member.store.writable ? `it is a view of store "${member.name}"` : `store "${member.name}" is read-only`;
}
