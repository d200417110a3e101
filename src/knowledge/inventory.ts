import type { Federation, StoreHandle } from '../federation/index.js';
import { compareText, predicateKey, type Term } from '../logic/index.js';
import type { CatalogEntry } from '../store/index.js';
import type { RoleContext } from './role-context.js';

export interface StoreInfo {
  readonly name: string;
  readonly kind: string;
  readonly available: boolean;
  readonly writable: boolean;
  readonly atomCount: number | null;
  /** Why it is unavailable, or holds up a change. */
  readonly problem: string | null;
  readonly writePending: boolean;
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

export function listStores({ handles, writer }: Federation, roleContext: RoleContext): StoreInfo[] {
  const pending = writer.unfinished.list();
  return handles.map((handle) => {
    const waiting = pending.find(({ stores }) => stores.includes(handle.name));
    const counts = visibleHoldings(handle, roleContext).map(({ atomCount }) => atomCount ?? NaN);
    const total = counts.reduce((sum, count) => sum + count, 0);
    return {
      name: handle.name,
      kind: handle.store.kind,
      available: !handle.failure,
      writable: handle.store.writable,
      atomCount: handle.failure || roleContext.visible?.rows || Number.isNaN(total) ? null : total,
      problem: handle.failure?.message ?? (waiting ? `Change ${waiting.id} waits for it. See "bering pending".` : null),
      writePending: waiting !== undefined,
    };
  });
}

export function listPredicates({ handles, ownership }: Federation, roleContext: RoleContext): PredicateInfo[] {
  const all = new Map(roleContext.derived);
  for (const handle of handles)
    for (const held of visibleHoldings(handle, roleContext)) all.set(predicateKey(held), held);
  return [...all]
    .sort(([a], [b]) => compareText(a, b))
    .map(([key, { name, arity }]) => {
      const owners = handles.filter((handle) => handle.catalog?.has(key));
      const counts = owners.map((owner) => (owner.failure ? null : (owner.catalog!.get(key)!.atomCount ?? null)));
      const [count = 0, ...others] = counts.filter((one) => one !== 0);
      return {
        name,
        arity,
        stores: owners.map((owner) => owner.name),
        atomCount: others.length || roleContext.visible?.rows ? null : count,
        derived: roleContext.derived.has(key),
        live: ownership.isLive({ name, arity }),
      };
    });
}

function visibleHoldings({ catalog }: StoreHandle, { visible }: RoleContext): CatalogEntry[] {
  return [...(catalog?.values() ?? [])].filter(({ name }) => visible?.(name) ?? true);
}
