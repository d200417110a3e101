import { join } from 'node:path';
import { loadConnector, loadIntrospection } from '../../app/connectors.js';
import { STANDARD_PREFIXES, badInput, type Prefixes } from '../../logic/index.js';
import { writeStatements } from './dependencies.js';
import { mapGraph } from './graph/index.js';
import { withInquiry, withStore } from './inquiry.js';
import type { Mapping, Survey } from './mapping.js';
import type { Names } from './names.js';
import { fillStore } from './rdf/fill.js';
import { mapResources } from './rdf/index.js';
import { mapByMappings } from './rdf/mapped.js';
import { mapTables } from './relational/index.js';
import type { Selection } from './selection.js';
import type { Source } from './source.js';
import { freeName, type Staging } from './staging.js';
import { suggestLinks, type Suggestion } from './suggestions.js';
import { fieldWarnings } from './warnings.js';
import { writeSchema } from './write-schema.js';

const ENDPOINT_TIMEOUT_MS = 120_000;

/** The files beside the config, by its key for each. */
export const FILES = { schema: 'schema.graphql', dependencies: 'dependencies.dlgp', rules: 'classes.dlgp' } as const;
export type FileKey = keyof typeof FILES;
export type Texts = Partial<Record<FileKey, string>>;

const HEADERS = {
  dependencies: `% Written by "bering init": the keys and inclusions that the data satisfied then.
% Queries rely on them to skip work, so delete any that stops holding. "bering check" finds those.
`,
  rules: `% Written by "bering init": a class for each link whose values are of several classes.\n`,
};

export interface Listener {
  /** Hears of what was left out, or will not behave as one might expect. */
  note(message: string): void;
  progress?: ((task: string, done: number, total: number) => void) | undefined;
}

/** All that init makes of some sources. */
export interface Project {
  readonly mappings: readonly Mapping[];
  readonly suggestions: readonly Suggestion[];
  readonly prefixes: Prefixes;
  readonly texts: Texts;
  /** The staged stores that hold copies of RDF files. */
  readonly copies: readonly string[];
}

export async function surveySources(
  sources: readonly Source[],
  { names, selection, staging }: { names: Names; selection: Selection; staging: Staging },
  listener: Listener,
): Promise<Project> {
  const mappings: Mapping[] = [];
  const copies: string[] = [];
  for (const source of sources) {
    let isNarrowed = false;
    const survey: Survey = {
      names,
      wantsSamples: sources.length > 1,
      includes: (name, schema) => selection.includes(source.name, name, schema) || !(isNarrowed = true),
      note: (message) => listener.note(`${source.name}: ${message}`),
      progress: (task, done, total) => listener.progress?.(`${source.name}: ${task}`, done, total),
    };
    const copy = source.files && freeName(staging.folder, source.name, '.oxigraph');
    const mapping = await mapSource(copy ? { ...source, settings: { path: staging.path(copy) } } : source, survey);
    if (!mapping.types.length && isNarrowed) survey.note('--include and --exclude leave nothing of it.');
    else if (!mapping.types.length && mapping.source.viewLanguage)
      throw badInput(
        `${source.label} has no ${source.kind === 'neo4j' ? 'nodes with a label' : 'tables that can be read'}.`,
      );
    for (const type of mapping.types) if (!source.isWritable || type.members) type.readOnly = true;
    fieldWarnings(mapping).forEach(survey.note);
    mappings.push(mapping);
    if (copy) copies.push(copy);
  }
  const prefixes = { ...STANDARD_PREFIXES, ...Object.fromEntries(names.prefixes) };
  const suggestions = await suggestLinks(mappings, prefixes);
  const types = mappings.flatMap((mapping) => mapping.types);
  const texts: Texts = types.length ? { schema: writeSchema(types, suggestions) } : {};
  for (const key of ['dependencies', 'rules'] as const) {
    const groups = mappings.flatMap((mapping) => mapping[key]);
    if (groups.length) texts[key] = writeStatements(HEADERS[key], groups);
  }
  const placed = (mapping: Mapping): Mapping =>
    mapping.source.files
      ? { ...mapping, source: { ...mapping.source, settings: { path: join(staging.folder, copies[0]!) } } }
      : mapping;
  return { mappings: mappings.map(placed), suggestions, prefixes, texts, copies };
}

async function mapSource(given: Source, survey: Survey): Promise<Mapping> {
  const source = { ...given, viewLanguage: (await loadConnector(given.kind)).viewLanguage };
  if (source.mappings?.length) return mapByMappings(source, survey);
  const database = (await loadIntrospection(source.kind))!;
  if (database.model === 'triples') {
    const map = mapResources.bind(undefined, source, database, survey);
    return source.files ? fillStore(source, survey, map) : withStore(source, { timeoutMs: ENDPOINT_TIMEOUT_MS }, map);
  }
  return withInquiry(source, database, survey, (inquiry) =>
    database.model === 'graph'
      ? mapGraph(source, database, inquiry, survey)
      : mapTables(source, database, inquiry, survey),
  );
}
