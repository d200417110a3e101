import { relative, resolve } from 'node:path';
import { Document, Scalar, YAMLMap, type Node, type ToStringOptions } from 'yaml';
import { shown } from '../../store/introspection/index.js';
import type { GeneratedTable, GeneratedView, Mapping } from './mapping.js';

export const YAML_STYLE: ToStringOptions = { lineWidth: 0, singleQuote: true, flowCollectionPadding: false };

export interface ConfigPlan {
  readonly folder: string;
  readonly prefixes: ReadonlyMap<string, string>;
  /** By the config's key. */
  readonly files: Readonly<Partial<Record<'schema' | 'dependencies' | 'rules', string>>>;
  /** The writable store. */
  readonly local: { readonly name: string; readonly path: string };
  readonly mappings: readonly Mapping[];
}

const NODES = new Document();

export function writeConfig({ prefixes, files, local, mappings, folder }: ConfigPlan): string {
  const root = new YAMLMap();
  const onViews = (comment: string, otherwise: string): string =>
    mappings.some(({ tables }) => tables.length) ? comment : otherwise;
  if (files.schema)
    add(root, 'schema', files.schema, 'The typed GraphQL API: which predicate stands behind each field.');
  if (files.dependencies) {
    const comment = 'What the data is declared to satisfy. Queries rely on it, and "bering check" verifies it.';
    add(root, 'dependencies', flow([files.dependencies]), comment);
  }
  if (files.rules) add(root, 'rules', flow([files.rules]), 'What follows from the data.');
  if (prefixes.size) {
    const namespaces = new Map([...prefixes].map(([prefix, namespace]) => [prefix, literally(namespace)]));
    const comment = 'Those under example.org start the ids of rows. Any other IRI will do.';
    add(root, 'prefixes', namespaces, onViews(comment, 'Short names for the vocabularies.'));
  }
  add(root, 'defaultStore', local.name, 'Takes the facts that you add or load.');

  const stores = new YAMLMap();
  add(stores, local.name, { kind: 'sqlite', path: local.path });
  for (const mapping of mappings) addStore(stores, mapping, folder);
  const comment = 'Each table is a class of ids, and each of its columns a predicate from an id to a value.';
  add(root, 'stores', stores, onViews(comment, 'Where the facts live.'));
  const document = new Document(root);
  document.commentBefore = ' Written by "bering init", and yours to edit. Paths start from this file.';
  return document.toString(YAML_STYLE);
}

export function addStore(stores: YAMLMap, mapping: Mapping, folder: string): void {
  const { source } = mapping;
  const store = new YAMLMap();
  add(store, 'kind', source.kind);
  for (const [key, given] of Object.entries(source.settings)) {
    const [variable, value] = [source.secrets[key], String(given)];
    add(
      store,
      key,
      variable ? `\${${variable}}` : literally(/^path$|File$/.test(key) ? pathFrom(folder, value) : value),
    );
  }
  add(store, source.isWritable ? 'writable' : 'readOnly', true);
  if (source.mappings?.length)
    add(
      store,
      'mappings',
      flow(source.mappings.map((file) => literally(pathFrom(folder, resolve(source.baseDir, file))))),
    );
  for (const pair of definitionsOf(mapping).items) store.items.push(pair);
  const label = /^[ -~]*$/.test(source.label) ? source.label : shown(source.label);
  add(
    stores,
    source.name,
    store,
    source.files ? `A copy of ${label}.` : `${label}, ${source.isWritable ? 'read and written' : 'read'} in place.`,
  );
}

/** A store's `tables` and `views`. */
export function definitionsOf({ source, tables, views }: Pick<Mapping, 'source' | 'tables' | 'views'>): YAMLMap {
  const [definitions, tableEntries, viewEntries] = [new YAMLMap(), new YAMLMap(), new YAMLMap()];
  for (const table of tables) add(tableEntries, table.name, tableEntry(table));
  for (const view of views) add(viewEntries, view.name, viewEntry(view, source.viewLanguage!), view.heading);
  if (tables.length) add(definitions, 'tables', tableEntries);
  if (views.length) add(definitions, 'views', viewEntries);
  return definitions;
}

function tableEntry({ from, computed, id, columns }: GeneratedTable): object {
  const short = (template: string): string => /^\{([^\\{}]+)\}$/.exec(template)?.[1] ?? template;
  const entries = new Map([...columns].map(([predicate, template]) => [predicate, literally(short(template))]));
  const expressions = computed && new Map(Object.entries(computed).map(([name, sql]) => [name, literally(sql)]));
  return {
    from: literally(from),
    ...(expressions && { computed: expressions }),
    id: literally(id),
    ...(columns.size && { columns: entries }),
  };
}

function viewEntry({ query, terms }: GeneratedView, language: string): object {
  return { [language]: literally(query), terms: flow(terms) };
}

function flow(items: readonly string[]): Node {
  return NODES.createNode(items.map(literally), { flow: true });
}

function add(map: YAMLMap, name: string, value: unknown, comment?: string): void {
  const key = new Scalar(name);
  if (comment) Object.assign(key, { commentBefore: ` ${comment}`, spaceBefore: map.items.length > 0 });
  // Unlike `add`, this does not search the map, which has an entry for each column of the database.
  map.items.push(NODES.createPair(key, value));
}

/** Keeps text that looks like `${NAME}` from being read from the environment. */
function literally(text: string): string {
  return text.replaceAll('${', () => '$${');
}

/** A file in or next to the project moves with it. One far away does not. */
function pathFrom(folder: string, path: string): string {
  const near = relative(folder, path);
  return /^\.\.[\\/]\.\.[\\/]/.test(near) ? path : near;
}
