import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { AccessOptions } from '../../graphql/index.js';
import { STANDARD_PREFIXES, badInput, didYouMean } from '../../logic/index.js';
import { gatewayIdOf, type GatewayId } from '../../store/peer/index.js';
import { readWholeText } from '../whole-text.js';
import { readAccess } from './access.js';
import { ConfigDocument } from './document.js';
import { refuseEmbeddedWriters } from './replicas.js';
import { configShape, type ConfigValues } from './shape.js';
import { readStores, type StoreConfig } from './stores.js';
import { validate } from './validate.js';

export { createHandle, type StoreConfig } from './stores.js';

export const DEFAULT_CONFIG = 'bering.yaml';

/** A checked config. `dataDir` is absolute; the other paths are as written, and start from `baseDir`. */
export interface Config extends Omit<ConfigValues, 'stores' | 'access' | 'gatewayId'> {
  readonly gatewayId: () => GatewayId;
  readonly baseDir: string;
  readonly stores: readonly StoreConfig[];
  readonly access: AccessOptions;
}

/** Reads and checks a config file, and touches no store. A mistake is BAD_INPUT with its line. */
export async function readConfig(file: string, env: NodeJS.ProcessEnv = process.env): Promise<Config> {
  if (!existsSync(file))
    throw badInput(
      `There is no config at ${file}. Write one with "bering init", name one with --config, or try "bering demo".`,
    );
  const document = new ConfigDocument(await readWholeText(file, file), file, env);
  const values = validate(configShape, document.value, [], document);
  const baseDir = dirname(resolve(file));
  const prefixes = { ...STANDARD_PREFIXES, ...values.prefixes };
  const dataDir = resolve(baseDir, values.dataDir);
  const gatewayId = gatewayIdOf(values.gatewayId, dataDir);
  const stores = await readStores(
    values.stores,
    { prefixes, baseDir, timeoutMs: values.limits.storeTimeoutMs, gatewayId },
    document,
  );
  if (values.replicas) refuseEmbeddedWriters(stores, document);
  checkDefaultStore(values.defaultStore, stores, document);
  for (const key of ['rules', 'dependencies', 'terminology', 'schema', 'examples', 'contexts'] as const) {
    const missing = (key === 'contexts' ? Object.values(values[key]) : [values[key] ?? []].flat()).find(
      (path) => !existsSync(resolve(baseDir, path)),
    );
    if (missing !== undefined)
      throw document.mistake([key], `There is no file ${missing}. Paths start from the config's folder.`);
  }
  const access = await readAccess(values.access, { prefixes, baseDir, stores }, document, env);
  return { ...values, baseDir, dataDir, gatewayId, prefixes, stores, access };
}

function checkDefaultStore(name: string | undefined, stores: readonly StoreConfig[], document: ConfigDocument): void {
  if (name === undefined) return;
  const names = stores.map(({ options }) => options.name);
  const store = stores[names.indexOf(name)];
  if (!store) throw document.mistake(['defaultStore'], `There is no store "${name}".${didYouMean(name, names)}`);
  if (store.options.readOnly || store.kind === 'trino')
    throw document.mistake(['defaultStore'], `Store "${name}" is read-only.`);
}
