import { existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { StoreHandle } from '../../federation/index.js';
import { badInput, type Predicate } from '../../logic/index.js';
import { Deadline, type AtomBatch, type Store } from '../../store/index.js';
import { readConfig, type Config, type StoreConfig } from '../../app/config/index.js';
import { loadConnector } from '../../app/connectors.js';
import { WRITE_ATOMS, storedAtoms } from '../move/stored-atoms.js';

const EMBEDDED = [
  { label: 'SQLite, a table each', name: 'sqlite', kind: 'sqlite', settings: { path: 'sqlite.db' } },
  { label: 'SQLite, one table', name: 'single', kind: 'sqlite', settings: { path: 'single.db', encoding: 'single' } },
  { label: 'Oxigraph', name: 'oxigraph', kind: 'oxigraph', settings: { path: 'oxigraph' } },
] as const;

/** A predicate to copy, with the store that holds it now. */
export interface Share {
  readonly handle: StoreHandle;
  readonly predicate: Predicate;
  readonly atoms: number;
}

/** A scratch store of one kind and encoding, which gets a copy of all the atoms. */
export class Candidate {
  store: Store;
  loadMs: number = 0;
  /** Undefined for a server. */
  bytes: number | undefined;
  failure: string | undefined;
  private isWritten: boolean = false;

  constructor(
    readonly label: string,
    readonly config: StoreConfig,
    /** For an embedded store: its scratch folder, and what it would be called if it joined the config. */
    readonly embedded?: { readonly folder: string; readonly name: string },
  ) {
    this.store = this.create();
  }

  /** Atoms that were there before would spoil the measurement, and be taken away after it. */
  async requireEmpty(): Promise<void> {
    await this.store.connect();
    for (const predicate of this.store.holdings())
      for await (const batch of storedAtoms(this.store, predicate, 1, new Deadline()))
        throw badInput(`The scratch store "${this.label}" has atoms of ${batch.predicate.name}. It must be empty.`);
  }

  /** Only the writes count as loading, not the reading of the atoms from where they are. */
  async fill(shares: readonly Share[], deadline: Deadline): Promise<void> {
    const most = this.store.bulkAtoms ?? WRITE_ATOMS;
    let add: AtomBatch[] = [];
    const write = async (): Promise<void> => {
      deadline.check();
      const start = performance.now();
      this.isWritten = true;
      await this.store.write({ add, remove: [] });
      this.loadMs += performance.now() - start;
      add = [];
    };
    for (const { handle, predicate } of shares)
      for await (const batch of storedAtoms(handle, predicate, most / 4, deadline)) {
        add.push(batch);
        if (add.reduce((sum, { size }) => sum + size, 0) >= most) await write();
      }
    if (add.length) await write();
    if (!this.embedded) return;
    // Closing folds its logs into its files.
    await this.store.close();
    this.bytes = bytesIn(this.embedded.folder);
    await (this.store = this.create()).connect();
  }

  /** Leaves a server as empty as it was. */
  async close(): Promise<void> {
    try {
      if (this.embedded || !this.isWritten) return;
      for (const { name, arity } of this.store.holdings())
        for await (const batch of storedAtoms(this.store, { name, arity }, WRITE_ATOMS, new Deadline()))
          await this.store.write({ add: [], remove: [batch] });
    } finally {
      await this.store.close();
    }
  }

  private create(): Store {
    const { connector, settings, options } = this.config;
    return connector.create(settings, options);
  }
}

/** Each embedded kind and encoding, with its files under `scratch`. */
export function embeddedCandidates(config: Config, scratch: string): Promise<Candidate[]> {
  return Promise.all(
    EMBEDDED.map(async ({ label, name, kind, settings }) => {
      const folder = join(scratch, name);
      mkdirSync(folder, { recursive: true });
      const options = { ...config.stores[0]!.options, name: label, readOnly: false, views: [], baseDir: folder };
      const connector = await loadConnector(kind);
      return new Candidate(label, { kind, connector, settings, options, claims: [] }, { folder, name });
    }),
  );
}

/** The stores of a second config, which are empty databases on servers. */
export async function serverCandidates(file: string, config: Config): Promise<Candidate[]> {
  const { stores } = await readConfig(file);
  return stores.map((store) => {
    const { name, readOnly, views } = store.options;
    if (EMBEDDED.some(({ kind }) => kind === store.kind))
      throw badInput(`${file}: store "${name}" is embedded, and such stores are compared anyway. List only servers.`);
    if (readOnly || views.length || store.kind === 'trino')
      throw badInput(`${file}: store "${name}" must be writable and have no views.`);
    const label = `${name} (${store.kind})`;
    const options = { ...store.options, name: label, timeoutMs: config.limits.storeTimeoutMs };
    return new Candidate(label, { ...store, options });
  });
}

/** The store of the config that is like the candidate and holds the most. A user's own SQLite file is never picked. */
export function counterpartOf(
  { config: wanted }: Candidate,
  config: Config,
  handles: readonly StoreHandle[],
): string | undefined {
  const encodingOf = ({ settings }: StoreConfig): unknown => settings['encoding'] ?? 'tables';
  const alike = config.stores.flatMap((store) => {
    const handle = handles.find(({ name }) => name === store.options.name)!;
    const managed = handle.store.holdings().filter(({ source }) => source === 'managed');
    const isUsers = store.kind === 'sqlite' && store.options.views.length > 0 && !managed.length;
    const fits = store.kind === wanted.kind && encodingOf(store) === encodingOf(wanted);
    const atoms = managed.reduce((sum, { atomCount = 0 }) => sum + atomCount, 0);
    return fits && handle.store.writable && !isUsers ? [{ name: handle.name, atoms }] : [];
  });
  return alike.sort((a, b) => b.atoms - a.atoms)[0]?.name;
}

/** A name and keys for an embedded candidate that clash with no store and no file. */
export function newStoreFor({ config: wanted, embedded }: Candidate, config: Config): [string, Record<string, string>] {
  const paths = config.stores.map(({ settings }) => resolve(config.baseDir, String(settings['path'])));
  for (let number = 1; ; number++) {
    const name = embedded!.name + (number > 1 ? number : '');
    const path = String(wanted.settings['path']).replace(embedded!.name, name);
    const place = resolve(config.baseDir, path);
    if (!config.stores.some(({ options }) => options.name === name) && !paths.includes(place) && !existsSync(place))
      return [name, { kind: wanted.kind, ...(wanted.settings as Record<string, string>), path }];
  }
}

function bytesIn(folder: string): number {
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => statSync(join(folder, name)));
  return files.reduce((sum, file) => sum + (file.isFile() ? file.size : 0), 0);
}
