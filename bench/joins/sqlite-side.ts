// One SQLite file that holds everything: a table for each predicate, indexed in both directions, and analysed.
import { existsSync } from 'node:fs';
import Database from 'better-sqlite3';
import { PARTS, generate } from '../generator.js';
import { tableOf } from './queries.js';
import { serveSide } from './side.js';

const [path, atoms] = process.argv.slice(2) as [string, string];
const isNew = !existsSync(path);
const database = new Database(path);
database.exec('PRAGMA journal_mode = WAL; PRAGMA cache_size = -262144; PRAGMA temp_store = MEMORY');
if (isNew) database.transaction(fill)();

const statements = new Map<string, Database.Statement>();
serveSide(({ sql }) => {
  if (!statements.has(sql)) statements.set(sql, database.prepare(sql).raw());
  return statements.get(sql)!.all() as unknown[][];
});

function fill(): void {
  const inserts = new Map<string, Database.Statement>();
  for (const name of Object.values(PARTS).flat()) {
    const table = tableOf(name);
    const isClass = table !== name;
    const columns = isClass
      ? 's TEXT PRIMARY KEY'
      : `s TEXT, o ${name === 'year' ? 'INTEGER' : 'TEXT'}, PRIMARY KEY (s, o)`;
    database.exec(`CREATE TABLE ${table} (${columns}) WITHOUT ROWID`);
    if (!isClass) database.exec(`CREATE INDEX ${table}_by_object ON ${table} (o, s)`);
    inserts.set(name, database.prepare(`INSERT INTO ${table} VALUES (${isClass ? '?' : '?, ?'})`));
  }
  for (const [name, ...terms] of generate(Number(atoms))) inserts.get(name)!.run(terms);
  database.exec('ANALYZE');
}
