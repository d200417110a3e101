import { requireUp, type Federation, type StoreHandle, type StoreDelta } from '../../federation/index.js';
import { BeringError, badInput, messageOf, predicateKey, type Predicate } from '../../logic/index.js';
import { Deadline, type CatalogEntry } from '../../store/index.js';
import { readBackup, type BackupSummary, type Head, type Part } from './format.js';
import { allAtomsOf } from './save.js';

export interface RestoreOptions {
  /** Removes the managed atoms and added rules that are there. Without it, there must be none. */
  readonly replace?: boolean | undefined;
}

/** What is restored beside the atoms. */
export interface RestoreTarget {
  hasRules(): boolean;
  /** Throws if the head cannot be applied. Otherwise gives the step that applies it. */
  prepare(head: Head): Promise<() => Promise<void>>;
}

const ATOMS_PER_WRITE = 50_000;
const CHARACTERS_PER_WRITE = 16 * 1024 * 1024;

/**
 * Checks all that can be checked before it writes. While it writes, the journal bears a mark that keeps any gateway
 * from using the data, and that stays if the restore is cut off. Gives the atoms by the store that took them.
 */
export async function restoreBackup(
  file: string,
  federation: Federation,
  target: RestoreTarget,
  { replace = false }: RestoreOptions,
): Promise<BackupSummary> {
  const { writer } = federation;
  const writable = federation.handles.filter(({ store }) => store.writable);
  return writer.exclusively(async () => {
    for (const handle of writable) await requireUp(handle);
    const used = writable.find((handle) => managedBy(handle).some(({ atomCount }) => atomCount !== 0));
    if ((used || target.hasRules()) && !replace && !writer.isRestoring) {
      const what = used ? `Store "${used.name}" has atoms` : 'There are rules that mutations added';
      throw badInput(`${what}. Nothing was changed. To put the backup in their place, use --replace.`);
    }
    const homes = new Homes(federation);
    const summary = await readBackup(file, (part) => homes.admit(part));
    const applyHead = await target.prepare(summary);

    await writer.markRestoring(true);
    try {
      for (const handle of writable) await clear(handle, federation);
      await fill(file, homes, federation);
      await applyHead();
      await writer.markRestoring(false);
    } catch (error) {
      const { code, details } =
        error instanceof BeringError ? error : { code: 'STORE_UNAVAILABLE' as const, details: {} };
      throw new BeringError(
        code,
        `${messageOf(error)}\nThe data cannot be used until a restore has run to its end.`,
        details,
      );
    }
    return { ...summary, atoms: homes.atoms };
  });
}

/** Atoms go back to the store of the same name. If the config has none that can take them, they go where new ones would. */
class Homes {
  readonly atoms: Map<string, number> = new Map();
  private readonly known: Map<string, StoreHandle> = new Map();

  constructor(private readonly federation: Federation) {}

  of({ store, predicate }: { store: string; predicate: Predicate }): StoreHandle {
    const { handles, ownership } = this.federation;
    const key = `${store}\n${predicateKey(predicate)}`;
    if (!this.known.has(key))
      this.known.set(
        key,
        handles.find((one) => one.name === store && one.store.writable) ?? ownership.writerFor(predicate),
      );
    return this.known.get(key)!;
  }

  async admit(part: Part): Promise<void> {
    const { name, store } = this.of(part);
    if (part.kind !== 'remove') await store.admit?.({ add: [part], remove: [] });
    this.atoms.set(name, (this.atoms.get(name) ?? 0) + (part.kind === 'remove' ? -part.size : part.size));
  }
}

function managedBy({ catalog }: StoreHandle): CatalogEntry[] {
  return [...catalog!.values()].filter(({ source }) => source === 'managed');
}

async function clear(handle: StoreHandle, { writer }: Federation): Promise<void> {
  for (const { name, arity } of managedBy(handle))
    for await (const batch of allAtomsOf(handle, { name, arity }, new Deadline()))
      await writer.writeInBulk([{ store: handle.name, add: [], remove: [batch] }]);
}

async function fill(file: string, homes: Homes, { writer }: Federation): Promise<void> {
  let gathered: Part[] = [];
  let [atoms, characters] = [0, 0];
  const flush = async (): Promise<void> => {
    const deltas = [...new Set(gathered.map((part) => homes.of(part)))].map((home): StoreDelta => {
      const parts = gathered.filter((part) => homes.of(part) === home);
      return gathered[0]!.kind === 'remove'
        ? { store: home.name, add: [], remove: parts }
        : { store: home.name, add: parts, remove: [] };
    });
    [gathered, atoms, characters] = [[], 0, 0];
    if (deltas.length) await writer.writeInBulk(deltas);
  };
  await readBackup(file, async (part) => {
    if (part.kind !== gathered[0]?.kind || atoms >= ATOMS_PER_WRITE || characters >= CHARACTERS_PER_WRITE)
      await flush();
    gathered.push(part);
    atoms += part.size;
    for (const column of part.columns) for (const term of column) characters += term.length;
  });
  await flush();
}
