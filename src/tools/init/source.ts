import { open, stat } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import type { StoreKind } from '../../app/connectors.js';
import { formatOf, isRdf, type Format } from '../../formats/index.js';
import { badInput, messageOf } from '../../logic/index.js';
import type { NamePool } from './names.js';
import { serverSource } from './server-source.js';
import { camelCase } from './words.js';

/** An existing database, and the store that it becomes. */
export interface Source {
  readonly name: string;
  readonly kind: StoreKind;
  /** The key under which its views give their queries, once its connector is loaded. */
  readonly viewLanguage?: string | undefined;
  /** How messages and comments call it. It holds no secret. */
  readonly label: string;
  /** The store's keys, as its connector takes them. */
  readonly settings: Readonly<Record<string, unknown>>;
  /** The folder that its paths start from. */
  readonly baseDir: string;
  /** The keys that the config reads from the environment, each with its variable. */
  readonly secrets: Readonly<Record<string, string>>;
  /** The RDF files that fill an Oxigraph store. */
  readonly files?: readonly string[];
  /** Whether typed mutations write its own rows. */
  readonly isWritable?: boolean | undefined;
  /** The R2RML files that say what it holds, in place of its catalog. */
  readonly mappings?: readonly string[] | undefined;
}

const SQLITE_HEADER = 'SQLite format 3\0';
const SOURCES =
  'A source is a SQLite file, an RDF file, or the URL of a Neo4j, PostgreSQL, MySQL, Trino or SPARQL server.';

/** RDF files refer to each other's resources, so all of them share one store. */
export async function parseSources(given: readonly string[], stores: NamePool, caFile?: string): Promise<Source[]> {
  if (caFile && !given.some(isUrl)) throw badInput('--ca-file is for a source that is a server.');
  const baseDir = process.cwd();
  const sources: Source[] = [];
  const rdfFiles: string[] = [];
  for (const text of new Set(given.map((text) => (isUrl(text) ? text : resolve(text))))) {
    if (isUrl(text)) sources.push(await serverSource(text, stores, caFile && resolve(caFile)));
    else if (await isSqlite(text)) {
      const name = stores.take(storeName(text));
      sources.push({ name, kind: 'sqlite', label: basename(text), baseDir, settings: { path: text }, secrets: {} });
    } else rdfFiles.push(requireRdf(text));
  }
  if (!rdfFiles.length) return sources;
  const name = stores.take(rdfFiles.length === 1 ? storeName(rdfFiles[0]!) : 'rdf');
  const label = rdfFiles.map((file) => basename(file)).join(', ');
  return [...sources, { name, kind: 'oxigraph', label, baseDir, settings: {}, secrets: {}, files: rdfFiles }];
}

function isUrl(text: string): boolean {
  return /^[a-z][a-z\d+.:-]*:\/\//i.test(text);
}

function storeName(path: string): string {
  return camelCase(basename(path).replace(/(?:[._-]sqlite3?)?\.\w+?(?:\.gz)?$/i, ''), 'store');
}

async function isSqlite(path: string): Promise<boolean> {
  try {
    if (!(await stat(path)).isFile()) throw new Error(`it is not a file. ${SOURCES}`);
    const file = await open(path);
    const { buffer } = await file.read(Buffer.alloc(SQLITE_HEADER.length)).finally(() => file.close());
    return buffer.toString('latin1') === SQLITE_HEADER;
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    // Text that is no file may be a connection string in some other form.
    const place = isMissing && /[@=]/.test(basename(path)) ? 'a source' : path;
    throw badInput(`Cannot read ${place}: ${isMissing ? `there is no such file. ${SOURCES}` : messageOf(error)}`);
  }
}

function requireRdf(path: string): string {
  let format: Format;
  try {
    format = formatOf(path);
  } catch {
    throw badInput(`${path} is not a SQLite database, and its ending is none of RDF's. ${SOURCES}`);
  }
  if (isRdf(format)) return path;
  throw badInput(`${path} is ${format.toUpperCase()}, which "bering load" reads. ${SOURCES}`);
}
