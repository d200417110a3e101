import { readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { YAMLMap, isMap, parseDocument, type Document } from 'yaml';
import { readConfig, type Config, type StoreConfig } from '../../../app/config/index.js';
import { loadIntrospection } from '../../../app/connectors.js';
import { readWholeText } from '../../../app/whole-text.js';
import { readModel } from '../../../graphql/typed/schema/read-model.js';
import { badInput, messageOf } from '../../../logic/index.js';
import type { InitOptions, InitResult } from '../index.js';
import { lockFileOf, readLock, writeLock, type Lock } from '../lock.js';
import type { Mapping } from '../mapping.js';
import { NamePool, Names } from '../names.js';
import { FILES, surveySources, type FileKey, type Listener, type Project } from '../project.js';
import { withMappings } from '../rdf/mapped.js';
import { Selection } from '../selection.js';
import { parseSources, type Source } from '../source.js';
import { Staging, isTaken } from '../staging.js';
import { asWritable } from '../writable.js';
import { YAML_STYLE, addStore, definitionsOf } from '../write-config.js';
import { inOwnForm, mergeMaps, pairsOf } from './merge-config.js';
import { mergeSchema } from './merge-schema.js';
import { mergeStatements } from './merge-statements.js';
import { Outline } from './outline.js';
import type { Report } from './three-way.js';

export interface UpdateResult extends Pick<InitResult, 'written'> {
  /** Those of the sources that are new to the project. */
  readonly mappings: readonly Mapping[];
  /** A sentence for each. */
  readonly changes: readonly string[];
}

const VERBS = { add: 'added', replace: 'changed', remove: 'removed', conflict: 'kept your version of' };

/** Brings a project up to date with its sources, and adds those that are `given`. The user's edits stand. */
export async function update(
  given: readonly string[],
  configPath: string,
  note: Listener['note'],
  { include, exclude, caFile, mapping, writable, progress }: InitOptions = {},
): Promise<UpdateResult> {
  const config = await readConfig(configPath);
  const { baseDir: folder } = config;
  const configFile = basename(configPath);
  const lock = await readLock(join(folder, lockFileOf(configFile)));
  const read = (file: string): Promise<string> => readWholeText(resolve(folder, file), file);
  const ownSchema = config.schema === undefined ? '' : await read(config.schema);
  const taken = new NamePool(config.stores.map(({ options }) => options.name));
  const parsed = withMappings(await parseSources(given, taken, caFile), mapping);
  const added = writable ? await asWritable(parsed, note) : parsed;
  const sources = [...(await sourcesOf(config, lock)), ...added];
  if (!sources.length) throw badInput(`${configFile} has no store that init has read. Name a source to add.`);

  const names = namesFor(config, lock, ownSchema);
  const selection = new Selection({ include: include ?? lock?.include ?? [], exclude: exclude ?? lock?.exclude ?? [] });
  const staging = new Staging(folder);
  try {
    const project = await surveySources(sources, { names, selection, staging }, { note, progress });
    if (include ?? exclude) selection.requireAllMatched();
    const changes: string[] = [];
    const reportOn =
      (file: string, prefix: string = ''): Report =>
      (verdict, item) =>
        changes.push(
          `${file}: ${VERBS[verdict]} ${prefix}${item}${verdict === 'conflict' ? ', though its source has changed' : ''}`,
        );
    const document: Document = parseDocument(await read(configFile));
    const unchanged = document.toString(YAML_STYLE);
    await mergeConfig(document, config, lock, project, names, (prefix) => reportOn(configFile, prefix));

    const contents = new Map<string, string>();
    const served = predicatesIn(document);
    for (const key of Object.keys(FILES) as FileKey[]) {
      const [base, fresh] = [lock?.files[key]?.join('\n') ?? '', project.texts[key] ?? ''];
      const listed = key === 'schema' ? config.schema : config[key].find((file) => basename(file) === FILES[key]);
      // The user has taken the file out of the config.
      if (listed === undefined && (base || !fresh)) continue;
      const file = listed ?? listFile(document, key, folder, config);
      const own = listed === undefined ? '' : await read(file);
      const merged =
        key === 'schema'
          ? mergeSchema({ base, own, fresh }, file, (predicate) => served.has(predicate), reportOn(file))
          : mergeStatements(base, own, fresh, reportOn(file));
      if (merged === own) continue;
      if (key === 'schema') requireValid(merged, file, config, project);
      contents.set(file, merged);
    }
    if (document.toString(YAML_STYLE) !== unchanged) contents.set(configFile, document.toString(YAML_STYLE));
    const written = [...project.copies, ...contents.keys()].map((file) => resolve(folder, file));
    contents.set(lockFileOf(configFile), writeLock(project, names, selection.patterns));
    staging.publish(project.copies);
    staging.replace(new Map([...contents].map(([file, text]) => [file, withLineEndsOf(resolve(folder, file), text)])));
    const mappings = project.mappings.filter(({ source }) => added.some(({ name }) => name === source.name));
    return { written, mappings, changes };
  } finally {
    staging.close();
  }
}

/** Without a lock, those are the stores that look like init's: read-only, and with views if their kind has any. */
async function sourcesOf({ stores, baseDir }: Config, lock: Lock | undefined): Promise<Source[]> {
  const sources: Source[] = [];
  for (const { kind, settings, options, connector, mapped } of stores) {
    const { name, readOnly, views } = options;
    const isInits = lock ? Object.hasOwn(lock.stores, name) : readOnly && (views.length > 0 || !connector.viewLanguage);
    if (isInits && (await loadIntrospection(kind)))
      sources.push({
        name,
        kind,
        label: `Store "${name}"`,
        baseDir,
        settings,
        secrets: {},
        mappings: mapped?.files,
        isWritable: options.writesRows,
      });
  }
  return sources;
}

/** What has a name keeps it, and nothing new takes one that the user has given. */
function namesFor({ stores, schema = '' }: Config, lock: Lock | undefined, ownSchema: string): Names {
  if (lock) {
    const taken = stores.flatMap(({ options, claims }) => [...claims, ...options.views.map(({ name }) => name)]);
    return new Names({ ...lock.names, prefixes: lock.prefixes }, taken);
  }
  // An earlier init described each type by where it comes from.
  const predicates = [...new Outline(ownSchema, schema).definitions].flatMap(([key, { description }]) => {
    const origin = /^((?:Table|View|Label|Relationship) .*)\.$/.exec(description?.value ?? '')?.[1];
    return origin && /^class \w+$/.test(key) ? [[origin, key.slice('class '.length)] as const] : [];
  });
  return new Names({ types: {}, predicates: Object.fromEntries(predicates), prefixes: {} });
}

async function mergeConfig(
  document: Document,
  config: Config,
  lock: Lock | undefined,
  { mappings, prefixes }: Project,
  names: Names,
  reportUnder: (prefix: string) => Report,
): Promise<void> {
  const section = (value: object): YAMLMap => document.createNode({ prefixes: value }) as YAMLMap;
  mergeMaps(section(lock?.prefixes ?? {}), document.contents as YAMLMap, section(names.prefixes), reportUnder(''));
  const stores = document.get('stores') as YAMLMap;
  for (const mapping of mappings) {
    const { source } = mapping;
    const store: StoreConfig | undefined = config.stores.find(({ options }) => options.name === source.name);
    const database = (await loadIntrospection(source.kind))!;
    if (!store) {
      addStore(stores, mapping, config.baseDir);
      reportUnder('stores.')('add', source.name);
    } else if (database.model !== 'triples') {
      const own = stores.get(source.name, true);
      if (!isMap(own)) throw badInput(`Store "${source.name}" is an alias in the config, which init cannot update.`);
      const spelledOut = pairsOf(own.get('views'));
      const ownViews = new Map(
        store.options.views.filter(({ name }) => spelledOut.has(name)).map((view) => [view.name, view]),
      );
      const { tables = [], views = [] } = lock?.stores[source.name] ?? {};
      const base = {
        views,
        tables: tables.map((table) => ({ ...table, columns: new Map(Object.entries(table.columns)) })),
      };
      const [before, now] = [base, mapping].map((definitions) =>
        definitionsOf({ source, ...inOwnForm(definitions, ownViews, database, { ...prefixes, ...config.prefixes }) }),
      );
      mergeMaps(before!, own, now!, reportUnder(`stores.${source.name}.`));
    }
  }
}

function predicatesIn(document: Document): Set<string> {
  const under = (map: unknown, key: string): ReturnType<typeof pairsOf> => pairsOf(pairsOf(map).get(key)?.value);
  return new Set(
    [...under(document.contents, 'stores').values()].flatMap(({ value: store }) => [
      ...under(store, 'views').keys(),
      ...[...under(store, 'tables')].flatMap(([name, { value }]) => [name, ...under(value, 'columns').keys()]),
    ]),
  );
}

/** Names a file in the config that the project has not needed before. */
function listFile(document: Document, key: FileKey, folder: string, config: Config): string {
  const file = FILES[key];
  if (isTaken(join(folder, file)))
    throw badInput(`${folder} has a file ${file} that the config does not name. Move it away.`);
  document.set(key, key === 'schema' ? file : document.createNode([...config[key], file], { flow: true }));
  return file;
}

function requireValid(text: string, file: string, { limits, prefixes }: Config, project: Project): void {
  try {
    readModel({ text, file }, { limits, prefixes: { ...project.prefixes, ...prefixes } });
  } catch (error) {
    throw badInput(`Nothing was changed, as the updated schema would not be valid: ${messageOf(error)}`);
  }
}

function withLineEndsOf(path: string, text: string): string {
  return isTaken(path) && readFileSync(path).includes('\r\n') ? text.replaceAll('\n', '\r\n') : text;
}
