import type { StoreHandleOptions } from '../federation/index.js';
import { hasCode } from '../logic/index.js';
import type { Store } from '../store/index.js';
import { createHandle, type StoreConfig } from './config/index.js';

/** A store that stays open when a knowledge base over it closes, so that the next need not open it again. */
class KeptStore {
  readonly store: Store;
  readonly fingerprint: string;
  /** Whether it cannot be opened before the store that it replaces is closed. */
  isBlocked: boolean = false;
  isClosed: boolean = false;
  private readonly ownClose: () => Promise<void>;
  private outage: unknown;
  private repeatsOutage: boolean = false;

  constructor(readonly config: StoreConfig) {
    const { store } = createHandle(config);
    const connect = store.connect.bind(store);
    this.store = store;
    this.fingerprint = fingerprintOf(config);
    this.ownClose = store.close.bind(store);
    store.close = (): Promise<void> => Promise.resolve();
    store.connect = async (): Promise<void> => {
      const known = this.repeatsOutage && this.outage;
      this.repeatsOutage = false;
      if (known) throw known;
      try {
        await connect();
        this.outage = undefined;
      } catch (error) {
        this.outage = hasCode(error, 'STORE_UNAVAILABLE') && !isLocked(error) ? error : undefined;
        throw error;
      }
    };
  }

  /** A store that is known to be down is not asked again while requests wait. */
  handleFor(config: StoreConfig): StoreHandleOptions {
    this.repeatsOutage = true;
    return { ...createHandle(config), store: this.store };
  }

  close(): Promise<void> {
    const closing = this.isClosed ? Promise.resolve() : this.ownClose();
    this.isClosed = true;
    return closing;
  }
}

/** The stores of one config. */
export class KeptStores {
  private constructor(
    private readonly configs: readonly StoreConfig[],
    private readonly kept: KeptStore[],
  ) {}

  /** Touches nothing yet. */
  static of(configs: readonly StoreConfig[]): KeptStores {
    return new KeptStores(
      configs,
      configs.map((config) => new KeptStore(config)),
    );
  }

  handles(): StoreHandleOptions[] {
    return this.configs.map((config, i) => {
      if (this.kept[i]!.isClosed) this.kept[i] = new KeptStore(config);
      return this.kept[i]!.handleFor(config);
    });
  }

  /** The stores of another config, as far open as they can be while these serve. Throws if one is wrongly set up. */
  async successors(configs: readonly StoreConfig[]): Promise<KeptStores> {
    const outcomes = await Promise.allSettled(configs.map((config) => this.successor(config)));
    const kept = outcomes.flatMap((outcome) => (outcome.status === 'fulfilled' ? outcome.value : []));
    const next = new KeptStores(configs, kept);
    const failed = outcomes.find((outcome) => outcome.status === 'rejected');
    if (!failed) return next;
    await next.close(this);
    throw failed.reason;
  }

  /** Closes those that would keep the successors from their files. */
  async makeWayFor(next: KeptStores): Promise<void> {
    if (next.kept.some((kept) => kept.isBlocked && !this.kept.includes(kept))) await this.close(next);
  }

  async close(except?: KeptStores): Promise<void> {
    await Promise.all(this.kept.filter((kept) => !except?.kept.includes(kept)).map((kept) => kept.close()));
  }

  private async successor(config: StoreConfig): Promise<KeptStore> {
    const same = this.kept.find(({ fingerprint, isClosed }) => !isClosed && fingerprint === fingerprintOf(config));
    // Views are described anew, as their tables may be what has changed.
    if (same && !config.options.views.length) return same;
    const fresh = new KeptStore(config);
    try {
      await this.tryOut(fresh);
      return fresh;
    } catch (error) {
      await fresh.close();
      if (!isLocked(error)) throw error;
    }
    if (same) return same;
    const reader = new KeptStore({ ...config, options: { ...config.options, readOnly: true } });
    if (config.options.views.length) await this.tryOut(reader).finally(() => reader.close());
    return Object.assign(new KeptStore(config), { isBlocked: true });
  }

  /** A view that was served as it is may have lost its table. One that has just been written must work. */
  private async tryOut({ store, config }: KeptStore): Promise<void> {
    await store.connect().catch((error: unknown) => {
      if (!hasCode(error, 'STORE_UNAVAILABLE') || isLocked(error)) throw error;
    });
    if (!store.brokenViews?.size) return;
    const earlier = this.configs.find(({ options }) => options.name === store.name)?.options.views ?? [];
    const known = new Set(earlier.map((view) => JSON.stringify(view)));
    const mistake = config.options.views.find(
      (view) => store.brokenViews!.has(view.name) && !known.has(JSON.stringify(view)),
    );
    if (mistake) throw store.brokenViews.get(mistake.name)!.error;
  }
}

function fingerprintOf({ kind, settings, options }: StoreConfig): string {
  return JSON.stringify([kind, settings, options]);
}

export function isLocked(error: unknown): boolean {
  return hasCode(error, 'STORE_UNAVAILABLE') && !!error.details['locked'];
}
