import { basename, dirname, join, resolve } from 'node:path';
import { badInput } from '../../logic/index.js';
import { lockFileOf, writeLock } from './lock.js';
import type { Mapping } from './mapping.js';
import { NamePool, Names } from './names.js';
import { FILES, surveySources, type FileKey, type Listener } from './project.js';
import { withMappings } from './rdf/mapped.js';
import { Selection, type Patterns } from './selection.js';
import { parseSources } from './source.js';
import { Staging, freeName, isTaken } from './staging.js';
import type { Suggestion } from './suggestions.js';
import { renamedFields } from './warnings.js';
import { asWritable } from './writable.js';
import { writeConfig } from './write-config.js';

export interface InitOptions extends Partial<Patterns>, Pick<Listener, 'progress'> {
  /** Certificates for the servers among the sources to be checked against. */
  readonly caFile?: string | undefined;
  /** Lets typed mutations write the sources' own rows. */
  readonly writable?: boolean | undefined;
  /** R2RML files for the SQL source. */
  readonly mapping?: readonly string[] | undefined;
}

export interface InitResult {
  /** Absolute paths. */
  readonly written: readonly string[];
  readonly mappings: readonly Mapping[];
  readonly suggestions: readonly Suggestion[];
}

/** Writes a config, and beside it a typed schema and dependencies, for existing databases. `note` hears of their quirks. */
export async function init(
  given: readonly string[],
  configPath: string,
  note: Listener['note'],
  { include = [], exclude = [], caFile, mapping, writable, progress }: InitOptions = {},
): Promise<InitResult> {
  const folder = dirname(resolve(configPath));
  const configFile = basename(resolve(configPath));
  const stores = new NamePool();
  const parsed = withMappings(await parseSources(given, stores, caFile), mapping);
  const sources = writable ? await asWritable(parsed, note) : parsed;
  const staging = new Staging(folder);
  try {
    refuseToOverwrite(folder, configFile);
    const [names, selection] = [new Names(), new Selection({ include, exclude })];
    const project = await surveySources(sources, { names, selection, staging }, { note, progress });
    selection.requireAllMatched();
    const { mappings, suggestions, texts, copies, prefixes } = project;
    if (texts.schema) renamedFields(texts.schema, FILES.schema, prefixes).forEach((message) => note(message));

    const keys = Object.keys(texts) as FileKey[];
    const files = Object.fromEntries(keys.map((key) => [key, FILES[key]]));
    const name = stores.take('local');
    const local = { name, path: freeName(folder, name, '.sqlite') };
    const contents = new Map([
      ...keys.map((key): [string, string] => [FILES[key], texts[key]!]),
      [lockFileOf(configFile), writeLock(project, names, selection.patterns)],
      [configFile, writeConfig({ folder, prefixes: names.prefixes, files, local, mappings })],
    ]);
    for (const [file, text] of contents) staging.write(file, text);
    const written = [...copies, ...contents.keys()];
    staging.publish(written);
    return { written: written.map((file) => join(folder, file)), mappings, suggestions };
  } finally {
    staging.close();
  }
}

function refuseToOverwrite(folder: string, configFile: string): void {
  const others: string[] = [...Object.values(FILES), lockFileOf(configFile)];
  if (others.includes(configFile))
    throw badInput(`The config cannot be called ${configFile}: init writes another file of that name.`);
  const taken = [configFile, ...others].filter((name) => isTaken(join(folder, name)));
  const advice = taken.includes(configFile) ? 'Add --update to bring that project up to date.' : 'Use another folder.';
  if (taken.length)
    throw badInput(`${folder} already has ${taken.join(' and ')}, and init overwrites nothing. ${advice}`);
}
