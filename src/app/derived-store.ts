import { randomUUID } from 'node:crypto';
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Store } from '../store/index.js';
import type { Config } from './config/index.js';
import { loadConnector } from './connectors.js';

/** Makes SQLite stores for derived atoms, each deleted when it closes. */
export function derivedStores({ dataDir, prefixes, limits }: Config): () => Promise<Store> {
  const root = join(dataDir, 'derived');
  let isSwept = false;
  return async (): Promise<Store> => {
    // What a crash left behind. By now this process holds the lock on the data.
    if (!isSwept) rmSync(root, { recursive: true, force: true });
    isSwept = true;
    const baseDir = join(root, randomUUID());
    mkdirSync(baseDir, { recursive: true });
    const options = {
      name: 'derived',
      readOnly: false,
      views: [],
      prefixes,
      baseDir,
      timeoutMs: limits.storeTimeoutMs,
    };
    const store = (await loadConnector('sqlite')).create({ path: 'atoms.db' }, options);
    const close = store.close.bind(store);
    store.close = (): Promise<void> => close().finally(() => rmSync(baseDir, { recursive: true, force: true }));
    await store.connect();
    return store;
  };
}
