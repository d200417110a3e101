import { readFile } from '../../../formats/index.js';
import { badInput, type Atom } from '../../../logic/index.js';
import { MAX_BATCH, batchAtoms, type Store } from '../../../store/index.js';
import { withStore } from '../inquiry.js';
import type { Survey } from '../mapping.js';
import type { Source } from '../source.js';

/** Copies the source's RDF files into its store, and hands that to `work` while it is still in memory. */
export function fillStore<T>(source: Source, { note }: Survey, work: (store: Store) => Promise<T>): Promise<T> {
  return withStore(source, { readOnly: false }, async (store) => {
    let atoms: Atom[] = [];
    const flush = async (): Promise<void> => {
      await store.write({ add: batchAtoms(atoms), remove: [] });
      atoms = [];
    };
    for (const [i, file] of (source.files ?? []).entries()) {
      for await (const statements of readFile(file, { scope: `${source.name}${i}`, onWarning: note })) {
        for (const statement of statements)
          if (statement.kind === 'facts') for (const atom of statement.atoms) atoms.push(atom);
        if (atoms.length >= MAX_BATCH) await flush();
      }
    }
    if (atoms.length) await flush();
    if (!store.holdings().length) throw badInput(`There are no triples in ${source.label}.`);
    return work(store);
  });
}
