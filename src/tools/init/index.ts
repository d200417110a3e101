import { writeFile } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { badInput } from '../../logic/index.js';
import { withStore } from './catalog.js';
import { writeDependencies } from './dependencies.js';
import { mapGraph } from './graph/index.js';
import type { Mapping, Survey } from './mapping.js';
import { NamePool, Names } from './names.js';
import { fillStore } from './rdf/fill.js';
import { mapResources } from './rdf/index.js';
import { mapTables } from './relational/index.js';
import { renamedFields } from './renamed-fields.js';
import { parseSources, type Source } from './source.js';
import { Staging, isTaken } from './staging.js';
import { writeConfig } from './write-config.js';
import { writeSchema } from './write-schema.js';

const SCHEMA_FILE = 'schema.graphql';
const DEPENDENCIES_FILE = 'dependencies.dlgp';
const ENDPOINT_TIMEOUT_MS = 120_000;

export interface InitResult {
  /** Absolute paths. */
  readonly written: readonly string[];
  readonly mappings: readonly Mapping[];
}

/** Writes a config, and beside it a typed schema and dependencies, for existing databases. `note` hears of their quirks. */
export async function init(
  given: readonly string[],
  configPath: string,
  note: (message: string) => void,
): Promise<InitResult> {
  const folder = dirname(resolve(configPath));
  const configFile = basename(resolve(configPath));
  const stores = new NamePool();
  const sources = await parseSources(given, stores);
  const staging = new Staging(folder);
  try {
    refuseToOverwrite(folder, configFile);
    const names = new Names();
    const mappings: Mapping[] = [];
    const copies: string[] = [];
    for (const source of sources) {
      const survey: Survey = { names, note: (message) => note(`${source.name}: ${message}`) };
      if (!source.files) {
        mappings.push(await mapSource(source, survey));
        continue;
      }
      const copy = freeName(folder, source.name, '.oxigraph');
      const draft = { ...source, settings: { path: staging.path(copy) } };
      const mapping = await fillStore(draft, survey, (store) => mapResources(draft, survey, store));
      mappings.push({ ...mapping, source: { ...source, settings: { path: join(folder, copy) } } });
      copies.push(copy);
    }

    const types = mappings.flatMap((mapping) => mapping.types);
    const dependencies = mappings.flatMap((mapping) => mapping.dependencies);
    const texts = new Map<string, string>();
    if (types.length) {
      const schema = writeSchema(types);
      for (const message of renamedFields(schema, SCHEMA_FILE, names.prefixes)) note(message);
      texts.set(SCHEMA_FILE, schema);
    }
    if (dependencies.length) texts.set(DEPENDENCIES_FILE, writeDependencies(dependencies));
    const local = stores.take('local');
    const config = writeConfig({
      folder,
      prefixes: names.prefixes,
      schemaFile: types.length ? SCHEMA_FILE : undefined,
      dependenciesFile: dependencies.length ? DEPENDENCIES_FILE : undefined,
      local: { name: local, path: freeName(folder, local, '.sqlite') },
      mappings,
    });
    texts.set(configFile, config);
    for (const [name, text] of texts) await writeFile(staging.path(name), text, { flush: true });
    const written = [...copies, ...texts.keys()];
    staging.publish(written);
    return { written: written.map((name) => join(folder, name)), mappings };
  } finally {
    staging.close();
  }
}

function mapSource(source: Source, survey: Survey): Promise<Mapping> {
  if (source.kind === 'neo4j') return mapGraph(source, survey);
  if (source.kind !== 'sparql' && source.kind !== 'oxigraph') return mapTables(source, source.kind, survey);
  return withStore(source, { timeoutMs: ENDPOINT_TIMEOUT_MS }, (store) => mapResources(source, survey, store));
}

function refuseToOverwrite(folder: string, configFile: string): void {
  if ([SCHEMA_FILE, DEPENDENCIES_FILE].includes(configFile))
    throw badInput(`The config cannot be called ${configFile}: init writes another file of that name.`);
  const taken = [configFile, SCHEMA_FILE, DEPENDENCIES_FILE].filter((name) => isTaken(join(folder, name)));
  if (taken.length)
    throw badInput(`${folder} already has ${taken.join(' and ')}, and init overwrites nothing. Use another folder.`);
}

function freeName(folder: string, stem: string, ending: string): string {
  let name = stem + ending;
  for (let count = 2; isTaken(join(folder, name)); count++) name = `${stem}-${count}${ending}`;
  return name;
}
