import { resolve } from 'node:path';
import { z } from 'zod';
import type { StoreHandleOptions } from '../../federation/index.js';
import { parsePredicate } from '../../formats/index.js';
import type { Mapping } from '../../formats/r2rml/index.js';
import type { Term } from '../../logic/index.js';
import type { Connector, StoreOptions, ViewDefinition } from '../../store/index.js';
import { STORE_KINDS, loadConnector, loadIntrospection, type StoreKind } from '../connectors.js';
import type { ConfigDocument } from './document.js';
import { readMappings } from './mappings.js';
import { files } from './shape.js';
import { readTables } from './tables.js';
import { section, validate } from './validate.js';

export interface StoreConfig {
  readonly kind: StoreKind;
  readonly connector: Connector;
  /** The keys that belong to the kind. */
  readonly settings: Record<string, unknown>;
  readonly options: StoreOptions;
  readonly claims: readonly Term[];
  /** What its R2RML files give beside views. */
  readonly mapped?: Omit<Mapping, 'views'> & { readonly files: readonly string[] };
}

export type SharedOptions = Pick<StoreOptions, 'prefixes' | 'baseDir' | 'timeoutMs' | 'gatewayId'>;

const texts = z.array(z.string());
const commonKeys = {
  kind: z.enum(STORE_KINDS),
  predicates: texts.default([]),
  readOnly: z.boolean().default(false),
  writable: z.boolean().default(false),
  tables: z.record(z.string(), z.unknown()).default({}),
  views: z.record(z.string(), z.unknown()).default({}),
  mappings: files,
};

export async function readStores(
  written: Record<string, unknown>,
  shared: SharedOptions,
  document: ConfigDocument,
): Promise<StoreConfig[]> {
  const stores: StoreConfig[] = [];
  for (const [name, value] of Object.entries(written)) {
    const store = await readStore(name, value, shared, document);
    const twin = stores.find((other) => writesTo(other) !== undefined && writesTo(other) === writesTo(store));
    if (twin) throw document.mistake(['stores', name, 'path'], `Store "${twin.options.name}" writes to this path too.`);
    stores.push(store);
  }
  return stores;
}

/** A new store that has touched nothing yet. */
export function createHandle({ connector, settings, options, claims }: StoreConfig): StoreHandleOptions {
  return { store: connector.create(settings, options), claims, viewNames: options.views.map(({ name }) => name) };
}

async function readStore(
  name: string,
  value: unknown,
  shared: SharedOptions,
  document: ConfigDocument,
): Promise<StoreConfig> {
  const path = ['stores', name];
  const { kind } = validate(z.object({ kind: commonKeys.kind }), value, path, document);
  const connector = await loadConnector(kind);
  const keys = validate(section({ ...connector.settings.shape, ...commonKeys }), value, path, document);
  if (keys.writable && keys.readOnly)
    throw document.mistake([...path, 'writable'], 'A store cannot be both writable and readOnly.');
  if (keys.writable && !connector.writesRows)
    throw document.mistake([...path, 'writable'], `A store of kind ${kind} has no rows that Bering can write.`);
  const own = Object.fromEntries(Object.entries(value as object).filter(([key]) => !Object.hasOwn(commonKeys, key)));
  const settings = validate(connector.settings, own, path, document);
  const claims = keys.predicates.map((predicate, i) =>
    document.at([...path, 'predicates', i], () => parsePredicate(predicate, shared.prefixes)),
  );
  const tables = readTables(keys.tables, await loadIntrospection(kind), [...path, 'tables'], shared.prefixes, document);
  const written = Object.entries(keys.views).flatMap(([view, given]) =>
    Array.isArray(given) && given.length && connector.viewLanguage === 'sql'
      ? given.map((definition: unknown, i) => ({ view, definition, at: [...path, 'views', view, i] }))
      : [{ view, definition: given, at: [...path, 'views', view] }],
  );
  const ownViews = written.map(({ view, definition, at }): ViewDefinition => {
    const language = connector.viewLanguage;
    if (!language) throw document.mistake(at, `A store of kind ${kind} has no views.`);
    const shape = section({
      [language]: z.string().min(1, 'This is empty.'),
      terms: texts.optional(),
      requires: texts.optional(),
    });
    const { [language]: query, terms, requires } = validate(shape, definition, at, document);
    return {
      name: document.at(at, () => parsePredicate(view, shared.prefixes)),
      query,
      terms,
      requires,
    } as ViewDefinition;
  });
  const { views: mappedViews, ...rest } = await readMappings(keys.mappings, { ...shared, name, kind }, (message) =>
    document.mistake([...path, 'mappings'], message),
  );
  const views = [...tables, ...ownViews, ...mappedViews];
  const mapped = { ...rest, files: keys.mappings };
  return {
    kind,
    connector,
    settings,
    claims,
    mapped,
    options: { ...shared, keepsBrokenViews: true, name, readOnly: keys.readOnly, writesRows: keys.writable, views },
  };
}

function writesTo({ settings: { path }, options }: StoreConfig): string | undefined {
  return typeof path === 'string' && !options.readOnly ? resolve(options.baseDir, path) : undefined;
}
