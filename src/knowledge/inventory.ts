import type { Federation, Member } from '../federation/index.js';
import { compareText, predicateKey, type Term } from '../logic/index.js';
import type { Holding } from '../store/index.js';
import type { Lens } from './lens.js';

export interface StoreInfo {
  readonly name: string;
  readonly kind: string;
  readonly available: boolean;
  readonly writable: boolean;
  readonly atomCount: number | null;
  readonly problem: string | null;
}

export interface PredicateInfo {
  readonly name: Term;
  readonly arity: number;
  readonly stores: readonly string[];
  /** Stated atoms. Null when counting would be costly, as for a view or for a predicate in several stores. */
  readonly atomCount: number | null;
  readonly derived: boolean;
  readonly live: boolean;
}

export function listStores({ members }: Federation, lens: Lens): StoreInfo[] {
  return members.map((member) => {
    const counts = visibleHoldings(member, lens).map(({ atomCount }) => atomCount ?? NaN);
    const total = counts.reduce((sum, count) => sum + count, 0);
    return {
      name: member.name,
      kind: member.store.kind,
      available: !member.failure,
      writable: member.store.writable,
      atomCount: member.failure || Number.isNaN(total) ? null : total,
      problem: member.failure?.message ?? null,
    };
  });
}

export function listPredicates({ members, ownership }: Federation, lens: Lens): PredicateInfo[] {
  const all = new Map(lens.derived);
  for (const member of members) for (const held of visibleHoldings(member, lens)) all.set(predicateKey(held), held);
  return [...all]
    .sort(([a], [b]) => compareText(a, b))
    .map(([key, { name, arity }]) => {
      const owners = members.filter((member) => member.held?.has(key));
      const counts = owners.map((owner) => (owner.failure ? null : (owner.held!.get(key)!.atomCount ?? null)));
      const [count = 0, ...others] = counts.filter((one) => one !== 0);
      return {
        name,
        arity,
        stores: owners.map((owner) => owner.name),
        atomCount: others.length ? null : count,
        derived: lens.derived.has(key),
        live: ownership.isLive({ name, arity }),
      };
    });
}

function visibleHoldings({ held }: Member, { visible }: Lens): Holding[] {
  return [...(held?.values() ?? [])].filter(({ name }) => visible?.(name) ?? true);
}
