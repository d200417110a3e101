import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { RecordLog, type CatalogEntry } from '../store/index.js';
import type { StoreHandle } from './store-handle.js';

const FORMAT = 'bering-holdings 1';

/** What each store held when it was last reached, so that a start with a store down knows which queries need it. */
export class RememberedHoldings {
  private readonly path: string;
  private readonly byStore: Map<string, CatalogEntry[]>;
  private saved: string = '[]';
  private sizes: string = '';

  constructor(dataDir: string) {
    this.path = join(dataDir, 'holdings');
    if (existsSync(this.path)) RecordLog.open(this.path, FORMAT, (record) => (this.saved = record.toString())).close();
    this.byStore = new Map(JSON.parse(this.saved) as [string, CatalogEntry[]][]);
  }

  of(store: string): readonly CatalogEntry[] | undefined {
    return this.byStore.get(store);
  }

  /** A write can only add predicates, so after most there is nothing to compare. */
  saveIfGrown(handles: readonly StoreHandle[]): void {
    if (sizesOf(handles) !== this.sizes) this.save(handles);
  }

  save(handles: readonly StoreHandle[]): void {
    const text = JSON.stringify(
      handles.flatMap(({ name, catalog }) =>
        catalog ? [[name, [...catalog.values()].map(({ name, arity, source }) => ({ name, arity, source }))]] : [],
      ),
    );
    if (text !== this.saved) RecordLog.replace(this.path, FORMAT, [Buffer.from(text)]);
    this.saved = text;
    this.sizes = sizesOf(handles);
  }
}

function sizesOf(handles: readonly StoreHandle[]): string {
  return handles.map(({ catalog }) => catalog?.size).join();
}
