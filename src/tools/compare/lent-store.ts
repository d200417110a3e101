import { atomsOf, badInput } from '../../logic/index.js';
import { runningThrough, type CatalogEntry, type Declined, type Offer, type Store } from '../../store/index.js';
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
    offer(algebra, given): Offer | Declined {
      const offer = store.offer?.(algebra, given) ?? { declined: 'it takes no subtrees', isRoutine: true };
      const names = atomsOf(algebra).map(({ predicate }) => predicate);
      return 'declined' in offer ? offer : runningThrough(offer, (rows) => meter.stream('join', names, rows));
    },
    write: () => Promise.reject(badInput('A comparison changes no atoms')),
    close: async (): Promise<void> => undefined,
  };
}
