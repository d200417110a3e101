import { relative } from 'node:path';
import { Document, Scalar, YAMLMap, type Node } from 'yaml';
import { shown, type Mapping } from './mapping.js';

export interface ConfigPlan {
  readonly folder: string;
  readonly prefixes: ReadonlyMap<string, string>;
  readonly schemaFile: string | undefined;
  readonly dependenciesFile: string | undefined;
  /** The writable store. */
  readonly local: { readonly name: string; readonly path: string };
  readonly mappings: readonly Mapping[];
}

export function writeConfig(plan: ConfigPlan): string {
  const { prefixes, schemaFile, dependenciesFile, local, mappings, folder } = plan;
  const document = new Document();
  const flow = (items: readonly string[]): Node => document.createNode(items.map(literally), { flow: true });
  const root = new YAMLMap();
  const onViews = (comment: string, otherwise: string): string =>
    mappings.some(({ views }) => views.length) ? comment : otherwise;
  if (schemaFile) add(root, 'schema', schemaFile, 'The typed GraphQL API: which predicate stands behind each field.');
  if (dependenciesFile) {
    const comment = 'What the data is declared to satisfy. Queries rely on it, and "bering check" verifies it.';
    add(root, 'dependencies', flow([dependenciesFile]), comment);
  }
  if (prefixes.size) {
    const namespaces = new Map([...prefixes].map(([prefix, namespace]) => [prefix, literally(namespace)]));
    const comment = 'Those under example.org start the ids that views make. Any other IRI will do.';
    add(root, 'prefixes', namespaces, onViews(comment, 'Short names for the vocabularies.'));
  }
  add(root, 'defaultStore', local.name, 'Takes the facts that you add or load.');

  const stores = new YAMLMap();
  add(stores, local.name, { kind: 'sqlite', path: local.path });
  for (const { source, views } of mappings) {
    const store = new YAMLMap();
    add(store, 'kind', source.kind);
    for (const [key, value] of Object.entries(source.settings)) {
      const variable = source.secrets[key];
      add(store, key, variable ? `\${${variable}}` : literally(key === 'path' ? pathFrom(folder, value) : value));
    }
    add(store, 'readOnly', true);
    const entries = new YAMLMap();
    for (const { name, query, terms, heading } of views)
      add(
        entries,
        name,
        { [source.kind === 'neo4j' ? 'cypher' : 'sql']: literally(query), terms: flow(terms) },
        heading,
      );
    if (views.length) add(store, 'views', entries);
    const label = /^[ -~]*$/.test(source.label) ? source.label : shown(source.label);
    add(stores, source.name, store, source.files ? `A copy of ${label}.` : `${label}, read in place.`);
  }
  const comment = 'A view makes a predicate from a query: "terms" turns each row into one atom.';
  add(root, 'stores', stores, onViews(comment, 'Where the facts live.'));
  document.contents = root;
  document.commentBefore = ' Written by "bering init", and yours to edit. Paths start from this file.';
  return document.toString({ lineWidth: 0, singleQuote: true, flowCollectionPadding: false });
}

function add(map: YAMLMap, name: string, value: unknown, comment?: string): void {
  const key = new Scalar(name);
  if (comment) Object.assign(key, { commentBefore: ` ${comment}`, spaceBefore: map.items.length > 0 });
  // Unlike `add`, this does not search the map, which has an entry for each column of the database.
  map.items.push(new Document().createPair(key, value));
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
