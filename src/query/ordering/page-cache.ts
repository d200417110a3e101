import { LRUCache } from 'lru-cache';

export interface CachedPage {
  readonly bytes: number;
}

const MOST_BYTES = 64 * 1024 * 1024;
/** Also the longest that a later page can miss a row that was added directly to a view's database. */
const KEPT_MS = 10_000;

/** Where finding a page passes over a whole result, the rows after it are kept here for the pages that follow. */
export class PageCache {
  private readonly pages: LRUCache<string, CachedPage> = new LRUCache({
    maxSize: MOST_BYTES,
    sizeCalculation: ({ bytes }: CachedPage, key: string): number => bytes + key.length,
    ttl: KEPT_MS,
    ttlAutopurge: true,
  });

  /** Each kind of page has keys of its own. */
  get<Page extends CachedPage>(key: string): Page | undefined {
    return this.pages.get(key) as Page | undefined;
  }

  set(key: string, page: CachedPage): void {
    this.pages.set(key, page);
  }

  clear(): void {
    this.pages.clear();
  }
}
