import { resolve } from 'node:path';
import { startGateway } from '../graphql/index.js';
import type { LogOptions } from '../graphql/log.js';
import { peerRoute } from '../graphql/peer/index.js';
import type { KnowledgeBase } from '../knowledge/index.js';
import { PEER_PATH } from '../store/peer/index.js';
import type { Config } from './config/index.js';
import { openConfigured } from './open.js';
import { publishAddress } from './serving-address.js';
import { readTypedSchema, schemaWarnings } from './typed-schema.js';
import { VERSION } from './version.js';
import { readWholeText } from './whole-text.js';

export interface Listening {
  readonly host: string;
  readonly port: number;
  /** In place of the config's. */
  readonly log?: Partial<LogOptions> | undefined;
}

export interface Served {
  /** Without a path. */
  readonly url: string;
  readonly kb: KnowledgeBase;
  /** What whoever started it should know. */
  readonly warnings: readonly string[];
  /** Lets the requests under way end, then closes the stores. */
  close(): Promise<void>;
}

/** Opens a config's knowledge base and serves it. */
export async function serveConfig(config: Config, { host, port, log }: Listening): Promise<Served> {
  const typed = await readTypedSchema(config);
  const examples = config.examples && (await readWholeText(resolve(config.baseDir, config.examples), config.examples));
  const kb = await openConfigured(config);
  try {
    const outages = [...kb.federation.handles, kb.federation.replica].flatMap((part) => part?.failure?.message ?? []);
    const warnings = [...outages, ...kb.warnings, ...schemaWarnings(typed, kb)];
    const gateway = await startGateway(kb, {
      version: VERSION,
      dashboard: config.dashboard,
      host,
      port,
      typed,
      access: config.access,
      origins: config.cors.origins,
      log: { ...config.log, ...log },
      pollMs: config.subscriptions.pollMs,
      examples,
      routes: new Map([[PEER_PATH, peerRoute(kb, config.gatewayId)]]),
    });
    const withdraw = publishAddress(config.dataDir, gateway.url);
    const close = (): Promise<void> =>
      gateway
        .close()
        .finally(withdraw)
        .finally(() => kb.close());
    return { url: gateway.url, kb, warnings, close };
  } catch (error) {
    await kb.close();
    throw error;
  }
}
