import { startGateway, type Gateway } from '../graphql/index.js';
import type { LogOptions } from '../graphql/log.js';
import { peerRoute } from '../graphql/peer/index.js';
import type { SiteOptions } from '../graphql/site.js';
import type { KnowledgeBase } from '../knowledge/index.js';
import { badInput } from '../logic/index.js';
import { PEER_PATH } from '../store/peer/index.js';
import { serveCommands } from './commands/server.js';
import type { Config } from './config/index.js';
import { KeptStores } from './kept-stores.js';
import { openConfigured } from './open.js';
import { readServedFiles, type ServedFiles } from './served-files.js';
import { publishAddress } from './serving-address.js';
import { schemaWarnings } from './typed-schema.js';
import { VERSION } from './version.js';

export interface Listening {
  readonly host: string;
  readonly port: number;
  /** In place of the config's. */
  readonly log?: Partial<LogOptions> | undefined;
}

export interface Served {
  /** Without a path. */
  readonly url: string;
  /** Another one after each reload. */
  readonly kb: KnowledgeBase;
  /** What whoever started or reloaded it should know. */
  readonly warnings: readonly string[];
  /** Serves this config from now on, and drops no request or subscription. If it throws, the old one is still served. */
  reload(config: Config): Promise<void>;
  /** Lets the requests under way end, then closes the stores. */
  close(): Promise<void>;
}

/** Neither the new config nor the old one could be opened, so nothing can be served any more. */
export class ServiceLost extends Error {}

/** What is served between two reloads. */
interface State {
  readonly files: ServedFiles;
  readonly stores: KeptStores;
  readonly kb: KnowledgeBase;
}

/** Opens a config's knowledge base and serves it. */
export async function serveConfig(config: Config, { host, port, log }: Listening): Promise<Served> {
  const files = await readServedFiles(config);
  const stores = KeptStores.of(config.stores);
  const endings: (() => unknown)[] = [];
  let state = await open(files, stores).catch((error: unknown) => stores.close().then(() => Promise.reject(error)));
  let reloading: Promise<unknown> = Promise.resolve();
  const close = async (): Promise<void> => {
    await Promise.all(endings.splice(0).map((end) => end()));
    await reloading;
    await state.kb.close().finally(() => state.stores.close());
  };
  try {
    const gateway = await startGateway(state.kb, { ...siteOf(state, log), host, port });
    const withdraw = publishAddress(config.dataDir, gateway.url);
    endings.push(() => gateway.close().finally(withdraw));
    endings.push(
      await serveCommands(config.dataDir, VERSION, (work) =>
        gateway.during(() => work({ kb: state.kb, typed: async () => state.files.typed })),
      ),
    );
    const reload = async (next: Config): Promise<void> => {
      if (next.dataDir !== config.dataDir) throw badInput('A new dataDir needs a restart.');
      await replace(state, await readServedFiles(next), gateway, log, (adopted) => (state = adopted));
    };
    return {
      url: gateway.url,
      get kb(): KnowledgeBase {
        return state.kb;
      },
      get warnings(): string[] {
        return warningsOf(state);
      },
      reload(next: Config): Promise<void> {
        const done = reloading.then(() => (endings.length ? reload(next) : undefined));
        reloading = done.catch(() => undefined);
        return done;
      },
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}

async function open(files: ServedFiles, stores: KeptStores): Promise<State> {
  return {
    files,
    stores,
    kb: await openConfigured(files.config, { theories: files.theories, handles: stores.handles() }),
  };
}

/** The slow part, which is opening stores, comes first. Requests wait only while one knowledge base gives way to the next. */
async function replace(
  old: State,
  files: ServedFiles,
  gateway: Gateway,
  log: Listening['log'],
  adopt: (state: State) => void,
): Promise<void> {
  const stores = await old.stores.successors(files.config.stores);
  await gateway.pause(async (resume) => {
    const serve = async (served: ServedFiles, from: KeptStores): Promise<void> => {
      const state = await open(served, from);
      await resume(state.kb, siteOf(state, log)).catch((error: unknown) =>
        state.kb.close().then(() => Promise.reject(error)),
      );
      adopt(state);
    };
    try {
      await old.kb.close();
      await old.stores.makeWayFor(stores);
      await serve(files, stores);
    } catch (error) {
      await stores.close(old.stores);
      await serve(old.files, old.stores).catch((cause: unknown) => {
        throw new ServiceLost(`Neither the new config nor the old one can be opened: ${(cause as Error).message}`);
      });
      throw error;
    }
  });
  await old.stores.close(stores);
}

function siteOf({ files: { config, typed, examples }, kb }: State, log: Listening['log']): SiteOptions {
  return {
    version: VERSION,
    dashboard: config.dashboard,
    typed,
    access: config.access,
    origins: config.cors.origins,
    log: { ...config.log, ...log },
    pollMs: config.subscriptions.pollMs,
    examples,
    routes: new Map([[PEER_PATH, peerRoute(kb, config.gatewayId)]]),
  };
}

function warningsOf({ files, kb }: State): string[] {
  const outages = [...kb.federation.handles, kb.federation.replica].flatMap((part) => part?.failure?.message ?? []);
  const broken = kb.federation.handles.flatMap(({ store }) => [...(store.brokenViews?.values() ?? [])]);
  return [
    ...outages,
    ...broken.map(({ error }) => `${error.message}. What reads it fails; the rest is served.`),
    ...kb.warnings,
    ...schemaWarnings(files.typed, kb),
  ];
}
