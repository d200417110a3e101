import type { Federation, Snapshot, StoreDelta } from '../../federation/index.js';
import type { Predicate } from '../../logic/index.js';
import { NO_KEYS, type AtomBatch, type Deadline, type Reader } from '../../store/index.js';
import { backupLines, type Head, type Part } from './format.js';

/** The lines of a backup of one version. `describe` is called at the moment that version is taken. */
export async function* saveBackup(
  federation: Federation,
  describe: () => Head,
  deadline: Deadline,
): AsyncIterable<string> {
  await federation.catchUp();
  for (const { failure, store } of federation.handles) if (failure && store.writable) throw failure;
  const snapshot = federation.snapshot();
  try {
    yield* backupLines(describe(), partsOf(federation, snapshot, federation.writer.pending ?? [], deadline));
  } finally {
    snapshot.release();
  }
}

export async function* allAtomsOf(reader: Reader, predicate: Predicate, deadline: Deadline): AsyncIterable<AtomBatch> {
  if (!predicate.arity) {
    if ((await reader.check({ predicate, ...NO_KEYS }, deadline))[0]) yield { predicate, ...NO_KEYS };
    return;
  }
  for await (const { size, columns } of reader.enumerate({ predicate, bound: [], keys: NO_KEYS }, deadline)) {
    await deadline.pause();
    if (size) yield { predicate, size, columns };
  }
}

async function* partsOf(
  { handles, ownership }: Federation,
  snapshot: Snapshot,
  pending: readonly StoreDelta[],
  deadline: Deadline,
): AsyncIterable<Part> {
  for (const handle of handles.filter(({ store }) => store.writable)) {
    for (const { name, arity, source } of [...handle.catalog!.values()]) {
      // Data that others may change too is ours only where the config puts it.
      const isOurs = source === 'shared' && (handle.claims.has(name) || handle === ownership.defaultStore);
      if (source !== 'managed' && !isOurs) continue;
      for await (const batch of allAtomsOf(snapshot.readerOf(handle), { name, arity }, deadline))
        yield { kind: 'held', store: handle.name, ...batch };
    }
  }
  for (const delta of pending)
    for (const kind of ['add', 'remove'] as const)
      for (const batch of delta[kind]) yield { kind, store: delta.store, ...batch };
}
