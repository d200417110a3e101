import { badInput } from '../../logic/index.js';
import type { CatalogEntry, Store } from '../../store/index.js';
import type { Meter } from './meter.js';

/** An open store as one trial sees it: metered, never written or closed, and holding only what the trial puts there. */
export function lend(store: Store, shows: (entry: CatalogEntry) => boolean, meter: Meter): Store {
  return {
    name: store.name,
    kind: store.kind,
    writable: false,
    connect: () => store.connect(),
    holdings: () => store.holdings().filter(shows),
    bid: (predicate, bound) => store.bid(predicate, bound),
    enumerate: (request, deadline) =>
      meter.stream('enumerate', [request.predicate.name], store.enumerate(request, deadline)),
    check: (atoms, deadline) => meter.call('check', [atoms.predicate.name], () => store.check(atoms, deadline)),
    join(request, deadline): ReturnType<NonNullable<Store['join']>> {
      const matches = store.join?.(request, deadline);
      const names = request.atoms.map(({ predicate }) => predicate);
      return matches && meter.stream('join', names, matches);
    },
    write: () => Promise.reject(badInput('A comparison changes no atoms')),
    close: async (): Promise<void> => undefined,
  };
}
