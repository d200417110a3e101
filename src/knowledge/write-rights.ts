import type { Federation, StoreHandle } from '../federation/index.js';
import { messageOf } from '../logic/index.js';

/** What a store would refuse of the writes that the config sends to it. Nothing is changed. */
export async function missingRights(handle: StoreHandle, { ownership }: Federation): Promise<string[]> {
  const { store, catalog, claims } = handle;
  const holdsAtoms = [...catalog!.values()].some(({ source }) => source === 'managed');
  const takesAtoms = store.writable && (handle === ownership.defaultStore || claims.size > 0 || holdsAtoms);
  const ofAtoms = async (): Promise<string[]> => {
    await store.admit?.({ add: [], remove: [] });
    return (await store.missingRights?.()) ?? [];
  };
  const probes = [...(takesAtoms ? [ofAtoms()] : []), ...(store.rows ? [store.rows.missingRights()] : [])];
  return (await Promise.all(probes.map((probe) => probe.catch((error: unknown) => [messageOf(error)])))).flat();
}
