import { atomText, badInput, predicateKey } from '../logic/index.js';
import { atomsIn, type AtomBatch, type Deadline, type Write } from '../store/index.js';
import { distinctAtoms, selectAtoms } from './atom-set.js';
import type { Change, StoreDelta } from './change.js';
import type { StoreHandle } from './store-handle.js';
import { canChange, whyFixed, type Ownership } from './ownership.js';

export interface RoutedChange extends Change {
  readonly deltas: readonly StoreDelta[];
}

/** Works out what a write would really change, and in which store. It reads every store concerned, and writes none. */
export async function routeChange(write: Write, ownership: Ownership, deadline: Deadline): Promise<RoutedChange> {
  const deltas = new Map<StoreHandle, { store: string; add: AtomBatch[]; remove: AtomBatch[] }>();
  const deltaOf = (handle: StoreHandle): { add: AtomBatch[]; remove: AtomBatch[] } => {
    if (!deltas.has(handle)) deltas.set(handle, { store: handle.name, add: [], remove: [] });
    return deltas.get(handle)!;
  };
  const added = await Promise.all(
    write.add.map(distinctAtoms).map(async (batch) => {
      const writer = ownership.writerFor(batch.predicate);
      const owners = ownership.owners(batch.predicate);
      if (!writer.catalog?.has(predicateKey(batch.predicate))) await requireUp(writer);
      const fresh = await absentFrom(owners, batch, deadline);
      if (fresh.size) deltaOf(writer).add.push(fresh);
      return fresh;
    }),
  );
  const removed = await Promise.all(
    write.remove.map(distinctAtoms).map(async (batch) => {
      const owners = ownership.owners(batch.predicate);
      const found = await Promise.all(owners.map((owner) => owner.check(batch, deadline)));
      owners.forEach((owner, i) => {
        const held = selectAtoms(batch, (row) => found[i]![row]!);
        if (!held.size) return;
        if (!canChange(owner, batch.predicate))
          throw badInput(`${atomText(atomsIn(held)[0]!)} cannot be removed: ${whyFixed(owner)}`);
        deltaOf(owner).remove.push(held);
      });
      return selectAtoms(batch, (row) => found.some((holds) => holds[row]));
    }),
  );
  for (const [handle, delta] of deltas) await handle.store.admit?.(delta);
  return {
    deltas: [...deltas.values()],
    added: added.filter(({ size }) => size),
    removed: removed.filter(({ size }) => size),
  };
}

export async function requireUp(handle: StoreHandle): Promise<void> {
  await handle.probe();
  if (handle.failure) throw handle.failure;
}

/** The atoms of the batch that none of the stores holds. */
export async function absentFrom(
  handles: readonly StoreHandle[],
  batch: AtomBatch,
  deadline: Deadline,
): Promise<AtomBatch> {
  if (!handles.length) return batch;
  const found = await Promise.all(handles.map((handle) => handle.check(batch, deadline)));
  return selectAtoms(batch, (row) => !found.some((holds) => holds[row]));
}
