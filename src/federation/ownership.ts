import { badInput, predicateKey, type Predicate } from '../logic/index.js';
import type { Sources } from './sources.js';
import type { StoreHandle } from './store-handle.js';

/** Who owns what. It keeps no table of its own: each store's word on what it holds decides. */
export class Ownership implements Sources {
  constructor(
    readonly handles: readonly StoreHandle[],
    readonly defaultStore: StoreHandle | undefined,
  ) {}

  owners(predicate: Predicate): readonly StoreHandle[] {
    const key = predicateKey(predicate);
    const owners = this.handles.filter(
      (handle) =>
        handle.catalog?.has(key) ||
        (handle.faultOf(predicate.name) && (handle.claims.has(predicate.name) || handle.viewNames.has(predicate.name))),
    );
    // A store that was never reached may hold anything, so "no answers" would be a guess.
    return owners.length ? owners : this.handles.filter((handle) => !handle.catalog || handle.mayHoldMore);
  }

  predicates(): readonly Predicate[] {
    return [...new Map(this.handles.flatMap((handle) => [...(handle.catalog ?? [])])).values()].map(
      ({ name, arity }) => ({
        name,
        arity,
      }),
    );
  }

  /** Whether the predicate can change without this gateway knowing. */
  isLive(predicate: Predicate): boolean {
    const key = predicateKey(predicate);
    return this.handles.some((handle) => (handle.catalog?.get(key)?.source ?? 'managed') !== 'managed');
  }

  /** The store that takes new atoms of the predicate: one that claims it, else one that holds it, else the default. */
  writerFor(predicate: Predicate): StoreHandle {
    const key = predicateKey(predicate);
    const claimers = this.handles.filter((handle) => handle.claims.has(predicate.name));
    const owners = claimers.length ? claimers : this.handles.filter((handle) => handle.catalog?.has(key));
    const writer = owners.length ? owners.find((handle) => canChange(handle, predicate)) : this.defaultStore;
    if (writer) return writer;
    if (!owners[0]) throw badInput(`${key} cannot be stored: no store in the config is writable`);
    const remedy = this.viewOwner(predicate)
      ? 'Typed mutations change the rows behind a view, if its store has "writable: true".'
      : 'To store more of it, list it under "predicates" of a writable store.';
    throw badInput(`${key} cannot be added to: ${whyFixed(owners[0])}. ${remedy}`);
  }

  /** The store that reads the predicate from the user's own rows. Of several, one that may write them. */
  viewOwner(predicate: Predicate): StoreHandle | undefined {
    const key = predicateKey(predicate);
    const owners = this.handles.filter(
      ({ catalog, viewNames }) => viewNames.has(predicate.name) && (!catalog || catalog.get(key)?.source === 'view'),
    );
    return owners.find(({ store }) => store.rows) ?? owners[0];
  }
}

export function canChange(handle: StoreHandle, predicate: Predicate): boolean {
  return handle.store.writable && handle.catalog?.get(predicateKey(predicate))?.source !== 'view';
}

export function whyFixed(handle: StoreHandle): string {
  return handle.store.writable ? `it is a view of store "${handle.name}"` : `store "${handle.name}" is read-only`;
}
