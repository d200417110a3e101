import type { ReplicaOptions } from '../federation/index.js';
import { KnowledgeBase } from '../knowledge/index.js';
import { DEFAULT_CONFIG, createHandle, readConfig, type Config } from './config/index.js';
import { derivedStores } from './derived-store.js';
import { readTheories } from './theories.js';

/** Opens the knowledge base that a config file describes. Close it to let another process have its data. */
export async function openKnowledgeBase(configFile: string = DEFAULT_CONFIG): Promise<KnowledgeBase> {
  return openConfigured(await readConfig(configFile));
}

export async function openConfigured(
  config: Config,
  { forRestore = false }: { forRestore?: boolean } = {},
): Promise<KnowledgeBase> {
  const { dataDir, defaultStore, prefixes, limits } = config;
  return KnowledgeBase.open({
    ...(await readTheories(config)),
    handles: config.stores.map(createHandle),
    dataDir,
    defaultStore,
    prefixes,
    limits,
    replicas: await replicasOf(config),
    forRestore,
    openDiskStore: config.derived === 'disk' ? derivedStores(config) : undefined,
  });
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

async function replicasOf({ replicas, limits, baseDir }: Config): Promise<ReplicaOptions | undefined> {
  if (!replicas) return undefined;
  const { PostgresLedger } = await import('../connectors/ledger/index.js');
  return { ledger: new PostgresLedger(replicas, limits.storeTimeoutMs, baseDir), leaseMs: replicas.leaseMs };
}
