import type { ReplicaOptions, StoreHandleOptions } from '../federation/index.js';
import { KnowledgeBase } from '../knowledge/index.js';
import type { SharedText } from '../store/shared-text.js';
import { agreementOf } from './agreement.js';
import { DEFAULT_CONFIG, createHandle, readConfig, type Config } from './config/index.js';
import { derivedStores } from './derived-store.js';
import { readTheories } from './theories.js';

/** Opens the knowledge base that a config file describes. Close it to let another process have its data. */
export async function openKnowledgeBase(configFile: string = DEFAULT_CONFIG): Promise<KnowledgeBase> {
  return openConfigured(await readConfig(configFile));
}

export type Theories = Awaited<ReturnType<typeof readTheories>>;

interface Opening {
  readonly forRestore?: boolean;
  /** In place of reading the config's files and making its stores. */
  readonly theories?: Theories;
  readonly handles?: readonly StoreHandleOptions[];
}

export async function openConfigured(
  config: Config,
  { forRestore = false, ...given }: Opening = {},
): Promise<KnowledgeBase> {
  const { dataDir, defaultStore, prefixes, limits } = config;
  const theories = given.theories ?? (await readTheories(config));
  return KnowledgeBase.open(
    {
      ...theories,
      handles: given.handles ?? config.stores.map(createHandle),
      dataDir,
      defaultStore,
      prefixes,
      limits,
      replicas: await replicasOf(config, theories),
      forRestore,
      pushDown: config.pushDown,
      openDiskStore: config.derived === 'disk' ? derivedStores(config) : undefined,
    },
    await sharedDashboards(config),
  );
}

/** Keeps the knowledge base open for the length of the work. */
export async function withKnowledgeBase<T>(config: Config, work: (kb: KnowledgeBase) => Promise<T>): Promise<T> {
  const kb = await openConfigured(config);
  try {
    return await work(kb);
  } finally {
    await kb.close();
  }
}

async function replicasOf(
  config: Config,
  theories: Parameters<typeof agreementOf>[1],
): Promise<ReplicaOptions | undefined> {
  const { replicas, limits, baseDir } = config;
  if (!replicas) return undefined;
  const { PostgresLedger } = await import('../connectors/ledger/index.js');
  const ledger = new PostgresLedger(replicas, limits.storeTimeoutMs, baseDir, agreementOf(config, theories));
  return { ledger, leaseMs: replicas.leaseMs };
}

async function sharedDashboards({ replicas, limits, baseDir }: Config): Promise<SharedText | undefined> {
  if (!replicas) return undefined;
  const { PostgresText } = await import('../connectors/ledger/index.js');
  return new PostgresText('dashboards', replicas, limits.storeTimeoutMs, baseDir);
}
