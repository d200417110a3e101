/**
 * What `dependencies:` saves and what it costs, on Chinook split into a sales store and a catalogue store.
 * Run: npm run bench -- optimisation PUBLIC_DATA_FOLDER
 */
import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import Database from 'better-sqlite3';
import { stringify } from 'yaml';
import { domain, functional, range, total } from '../src/tools/init/dependencies.js';
import { openKnowledgeBase } from '../src/app/open.js';
import type { KnowledgeBase } from '../src/knowledge/index.js';
import { median } from './measure.js';

const STORES = {
  sales: ['Customer', 'Employee', 'Invoice', 'InvoiceLine'],
  catalogue: ['Album', 'Artist', 'Genre', 'MediaType', 'Track'],
};

/** The sales store also keeps each line's genre, as a reporting table would. */
const COPY = `
  CREATE TABLE LineGenre (Line INTEGER PRIMARY KEY, Genre TEXT NOT NULL);
  INSERT INTO LineGenre SELECT InvoiceLineId, Genre.Name FROM InvoiceLine JOIN Track USING (TrackId) JOIN Genre USING (GenreId);
  CREATE INDEX LineGenreByGenre ON LineGenre (Genre);`;
const LINE_GENRE = 'invoiceLineTrackId(L, T), trackGenreId(T, G), genreName(G, N)';
const DECLARED = [
  `[copy is whole] lineGenre(L, N) :- ${LINE_GENRE}.`,
  `[copy is true] ${LINE_GENRE} :- lineGenre(L, N).`,
  '[staff buy nothing] ! :- customerEmail(C, M), employeeEmail(E, M).',
];

const LEAST_ROUNDS = 40;
/** More than the queries that a knowledge base remembers. */
const TRACKS = 3503;

/** A query of a function differs from one run to the next. */
const QUERIES: Record<string, string | ((run: number) => string)> = {
  'foreign key across stores': '?(L, T) :- invoiceLineTrackId(L, T), track(T)',
  'chain of foreign keys': '?(L) :- invoiceLineTrackId(L, T), trackMediaTypeId(T, M), mediaType(M), track(T)',
  'pre-joined copy': '?(L) :- invoiceLineTrackId(L, T), trackGenreId(T, G), genreName(G, "Jazz")',
  contradiction: '?(I) :- invoiceCustomerId(I, C), customerEmail(C, M), employeeEmail(E, M)',
  'no gain: join, repeated':
    '?(L, N) :- invoiceLineInvoiceId(L, <invoice/5>), invoiceLineTrackId(L, T), trackName(T, N)',
  'no gain: lookup, repeated': '?(N) :- trackName(<track/7>, N)',
  'no gain: lookup, new key each run': (run: number): string => `?(N) :- trackName(<track/${(run % TRACKS) + 1}>, N)`,
};

export interface Side {
  readonly calls: number;
  readonly stores: number;
  readonly firstMs: number;
  readonly medianMs: number;
}

export interface Measurement {
  readonly query: string;
  readonly answers: number;
  readonly without: Side;
  readonly with: Side;
}

export async function benchOptimisation(publicData: string, budgetMs: number = 4000): Promise<Measurement[]> {
  const folder = mkdtempSync(join(tmpdir(), 'bering-bench-'));
  const sides: KnowledgeBase[] = [];
  try {
    const source = join(publicData, 'chinook', 'Chinook_Sqlite.sqlite');
    for (const declares of [false, true])
      sides.push(await openKnowledgeBase(splitChinook(source, join(folder, String(declares)), declares)));
    // Both sides share one process, so without this the first to run would pay for compiling the engine.
    for (const kb of sides) await kb.ask('?(N) :- albumArtistId(A, R), artist(R), artistName(R, N)');
    const measurements: Measurement[] = [];
    for (const [name, query] of Object.entries(QUERIES))
      measurements.push(await measure(name, typeof query === 'string' ? (): string => query : query, sides, budgetMs));
    return measurements;
  } finally {
    await Promise.all(sides.map((kb) => kb.close()));
    rmSync(folder, { recursive: true, force: true });
  }
}

async function measure(
  query: string,
  textOf: (run: number) => string,
  sides: readonly KnowledgeBase[],
  budgetMs: number,
): Promise<Measurement> {
  const firsts = [];
  for (const kb of sides) firsts.push(await firstRun(kb, textOf(1)));
  assert.deepEqual(firsts[1]!.rows, firsts[0]!.rows, `The answers differ: ${query}`);
  const times: number[][] = [[], []];
  // The sides take turns, so that whatever else the machine does slows both alike.
  for (let round = 0, end = performance.now() + budgetMs; round < LEAST_ROUNDS || performance.now() < end; round++) {
    for (const side of round % 2 ? [0, 1] : [1, 0]) {
      const start = performance.now();
      await sides[side]!.ask(textOf(round + 2));
      times[side]!.push(performance.now() - start);
    }
  }
  // The first half is the warm-up.
  const [without, declared] = firsts.map(({ calls, stores, firstMs }, side): Side => {
    return { calls, stores, firstMs, medianMs: median(times[side]!.slice(times[side]!.length >> 1)) };
  });
  return { query, answers: firsts[0]!.rows.length, without: without!, with: declared! };
}

async function firstRun(kb: KnowledgeBase, text: string): Promise<Omit<Side, 'medianMs'> & { rows: string[] }> {
  const called: string[] = [];
  const listen = ({ store }: { store: string }): void => void called.push(store);
  kb.federation.events.on('call', listen);
  const start = performance.now();
  const { rows } = await kb.ask(text);
  const firstMs = performance.now() - start;
  kb.federation.events.off('call', listen);
  return { rows: rows.map(String).sort(), calls: called.length, stores: new Set(called).size, firstMs };
}

/** Writes the two databases and a config with a class for each table and a property for each column. Gives its path. */
function splitChinook(source: string, folder: string, declares: boolean): string {
  mkdirSync(folder);
  const dependencies = [...DECLARED];
  const stores = Object.entries(STORES).map(([store, tables]) => {
    const path = join(folder, `${store}.sqlite`);
    writeFileSync(path, readFileSync(source));
    const database = new Database(path);
    const views: Record<string, View> = {};
    for (const table of tables) mapTable(database, table, views, dependencies);
    if (store === 'sales') {
      database.exec(COPY);
      views['lineGenre'] = { sql: 'SELECT Line, Genre FROM LineGenre', terms: ['<invoiceLine/{Line}>', '{Genre}'] };
    }
    database.close();
    return [store, { kind: 'sqlite', path, readOnly: true, views }];
  });
  writeFileSync(join(folder, 'dependencies.dlgp'), dependencies.join('\n'));
  const config = { stores: Object.fromEntries(stores), dependencies: declares ? ['dependencies.dlgp'] : [] };
  writeFileSync(join(folder, 'bering.yaml'), stringify(config));
  return join(folder, 'bering.yaml');
}

interface View {
  readonly sql: string;
  readonly terms: readonly string[];
}

/** Adds the table's views, and the dependencies that `bering init` would write for them. */
function mapTable(database: Database.Database, table: string, views: Record<string, View>, declared: string[]): void {
  const classOf = (name: string): string => name[0]!.toLowerCase() + name.slice(1);
  const owner = classOf(table);
  const self = `<${owner}/{${table}Id}>`;
  const links = database.pragma(`foreign_key_list(${table})`) as { from: string; table: string }[];
  views[owner] = { sql: `SELECT ${table}Id FROM ${table}`, terms: [self] };
  for (const column of database.pragma(`table_info(${table})`) as { name: string; notnull: number; pk: number }[]) {
    if (column.pk) continue;
    const property = owner + column.name;
    const target = links.find(({ from }) => from === column.name)?.table;
    const value = target ? `<${classOf(target)}/{${column.name}}>` : `{${column.name}}`;
    views[property] = { sql: `SELECT ${table}Id, ${column.name} FROM ${table}`, terms: [self, value] };
    declared.push(functional(property), domain(property, owner));
    if (column.notnull) declared.push(total(property, owner));
    if (target) declared.push(range(property, classOf(target)));
  }
}

export function printMeasurements(measurements: readonly Measurement[]): void {
  console.log('| query | answers | stores | calls | first run, ms | median, ms | ratio |');
  console.log('| --- | --- | --- | --- | --- | --- | --- |');
  for (const { query, answers, without, with: declared } of measurements) {
    const both = (key: keyof Side, digits: number): string =>
      `${without[key].toFixed(digits)} → ${declared[key].toFixed(digits)}`;
    const ratio = (declared.medianMs / without.medianMs).toFixed(3);
    const cells = [query, answers, both('stores', 0), both('calls', 0), both('firstMs', 1), both('medianMs', 3), ratio];
    console.log(`| ${cells.join(' | ')} |`);
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  if (!process.argv[2]) {
    console.error('Name the folder of public data, which holds chinook/');
    process.exit(2);
  }
  printMeasurements(await benchOptimisation(process.argv[2]));
}
