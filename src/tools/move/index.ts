import type { Federation, StoreHandle } from '../../federation/index.js';
import type { KnowledgeBase } from '../../knowledge/index.js';
import {
  BeringError,
  atomText,
  badInput,
  didYouMean,
  messageOf,
  type Predicate,
  type Term,
} from '../../logic/index.js';
import { Deadline, atomsIn, type CatalogEntry } from '../../store/index.js';
import { readConfig, type Config } from '../../app/config/index.js';
import { withKnowledgeBase } from '../../app/open.js';
import { counted } from '../../logic/counted.js';
import { shortName, type Placement } from './placement.js';
import { WRITE_ATOMS, storedAtoms } from './stored-atoms.js';
import { updateConfig } from './update-config.js';

export { readRecommendation, type Placement } from './placement.js';

export interface MoveListener {
  configUpdated(): void;
  /** `total` is undefined if a store cannot count. */
  progress(predicate: string, atoms: number, total: number | undefined): void;
  moved(predicate: string, store: string, atoms: number): void;
}

/**
 * The config changes first, and each batch leaves its old store only once the new one is seen to hold it. A predicate
 * is the union of what its stores hold, so a move that is cut off at any point changes no answer.
 */
export async function move(file: string, config: Config, placement: Placement, listener: MoveListener): Promise<void> {
  await withKnowledgeBase(config, async (kb) => {
    for (const one of placement.moves) requireMovable(one, placement, config, kb);
    if (updateConfig(file, config, placement)) listener.configUpdated();
  });
  const updated = await readConfig(file);
  await withKnowledgeBase(updated, async ({ federation }) => {
    for (const { predicate, store } of placement.moves) {
      const name = shortName(predicate, config.prefixes);
      const target = federation.handles.find((handle) => handle.name === store)!;
      const sources = holdersOf(predicate, federation).filter(({ handle }) => handle !== target);
      const total = sources.reduce((sum, { entry }) => sum + (entry.atomCount ?? NaN), 0) || undefined;
      let atoms = 0;
      try {
        for (const { handle, entry } of sources)
          for await (const size of transfer(entry, handle, target, federation))
            listener.progress(name, (atoms += size), total);
      } catch (error) {
        const state = `${counted(atoms, 'atom')} of ${name} moved, and none is lost. Run this again to finish, or move it back.`;
        throw error instanceof BeringError
          ? new BeringError(error.code, `${messageOf(error)}\n${state}`, error.details)
          : error;
      }
      listener.moved(name, store, atoms);
    }
  });
  // An opening is what makes the old stores let go of their emptied predicates, and records that for a later outage.
  await withKnowledgeBase(updated, async () => undefined);
}

/** Gives the size of each batch once it has moved. */
async function* transfer(
  { name, arity }: Predicate,
  source: StoreHandle,
  target: StoreHandle,
  { writer }: Federation,
): AsyncIterable<number> {
  const deadline = new Deadline();
  for await (const batch of storedAtoms(source, { name, arity }, WRITE_ATOMS, deadline)) {
    await writer.exclusively(async () => {
      await writer.writeInBulk([{ store: target.name, add: [batch], remove: [] }]);
      const missing = (await target.check(batch, deadline)).indexOf(false);
      if (missing >= 0) throw badInput(`Store "${target.name}" did not keep ${atomText(atomsIn(batch)[missing]!)}.`);
      await writer.writeInBulk([{ store: source.name, add: [], remove: [batch] }]);
    });
    yield batch.size;
  }
}

/** The stores that may have atoms of the name, other than through views. */
function holdersOf(name: Term, { handles }: Federation): { handle: StoreHandle; entry: CatalogEntry }[] {
  return handles.flatMap((handle) =>
    [...(handle.catalog?.values() ?? [])]
      .filter((entry) => entry.name === name && entry.source !== 'view' && entry.atomCount !== 0)
      .map((entry) => ({ handle, entry })),
  );
}

function requireMovable(
  { predicate, store }: Placement['moves'][number],
  { newStores }: Placement,
  { prefixes }: Config,
  kb: KnowledgeBase,
): void {
  const { handles } = kb.federation;
  const name = shortName(predicate, prefixes);
  const refusal = (reason: string): BeringError => badInput(`${reason} Nothing was moved.`);
  const target = handles.find((handle) => handle.name === store);
  const names = handles.map((handle) => handle.name);
  if (!target && !Object.hasOwn(newStores, store))
    throw refusal(`There is no store "${store}".${didYouMean(store, names) || ` The stores are ${names.join(', ')}.`}`);
  if (target && !target.store.writable) throw refusal(`Store "${store}" is read-only.`);
  if (target?.viewNames.has(predicate)) throw refusal(`${name} is a view of store "${store}".`);
  const holders = holdersOf(predicate, kb.federation).map(({ handle }) => handle);
  for (const handle of handles) {
    const matters = handle === target || holders.includes(handle) || !handle.catalog || handle.claims.has(predicate);
    if (handle.failure && matters) throw handle.failure;
  }
  const fixed = holders.find((handle) => handle !== target && !handle.store.writable);
  if (fixed) throw refusal(`${name} has atoms in store "${fixed.name}", which is read-only.`);
  if (holders.length || handles.some((handle) => handle.claims.has(predicate))) return;
  const viewer = handles.find((handle) => handle.viewNames.has(predicate));
  if (viewer) throw refusal(`${name} is a view of store "${viewer.name}", and is read in place.`);
  const known = kb.predicates();
  if (known.some((other) => other.name === predicate && other.stores.length)) return;
  if (known.some((other) => other.name === predicate))
    throw refusal(`${name} is derived by rules, and no store holds it.`);
  const near = didYouMean(
    name,
    known.map((other) => shortName(other.name, prefixes)),
  );
  throw refusal(`No store holds ${name}.${near}`);
}
