import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { NAMESPACE, PARTS, generate, writeTriples, type Fact } from './generator.js';

const SCHEMA = `
type Paper @class(predicate: "d:Paper") {
  id: ID!
  title: String @property(predicate: "d:title")
  year: Int @property(predicate: "d:year")
  authors: [Person!]! @property(predicate: "d:creator")
  cites: [Paper!]! @property(predicate: "d:cites")
  topics: [Topic!]! @property(predicate: "d:topic")
}
type Person @class(predicate: "d:Person") {
  id: ID!
  name: String @property(predicate: "d:name")
  papers: [Paper!]! @property(predicate: "d:creator", inverse: true)
}
type Topic @class(predicate: "d:Topic") {
  id: ID!
  label: String @property(predicate: "d:label")
}`;

const claims = (names: readonly string[]): string => JSON.stringify(names.map((name) => `d:${name}`));

const CONFIG = `
prefixes: { d: "${NAMESPACE}" }
schema: schema.graphql
log: { level: warn }
limits: { requestsPerSecond: 1000000, storeTimeoutMs: 120000, timeoutMs: 120000 }
stores:
  catalog: { kind: sqlite, path: catalog.db, predicates: ${claims(PARTS.catalog)} }
  subjects: { kind: oxigraph, path: subjects, predicates: ${claims(PARTS.subjects)} }
  graph:
    kind: neo4j
    url: \${NEO4J_URL}
    user: neo4j
    password: \${NEO4J_PASSWORD}
    database: neo4j
    predicates: ${claims(PARTS.graph)}
`;

/** Writes Bering's config and `all.nt` to load, and for the peer the same facts in `peer.db` and `peer.nt`. Both read one graph. */
export async function writeProject(folder: string, atoms: number): Promise<void> {
  const facts = [...generate(atoms)];
  const subjects: readonly string[] = PARTS.subjects;
  writeFileSync(join(folder, 'bering.yaml'), CONFIG);
  writeFileSync(join(folder, 'schema.graphql'), SCHEMA);
  await writeTriples(join(folder, 'all.nt'), facts);
  await writeTriples(
    join(folder, 'peer.nt'),
    facts.filter(([name]) => subjects.includes(name)),
  );
  writeTables(join(folder, 'peer.db'), facts);
}

/** The peer gets the tables that one would design for it, with a row for each object. */
function writeTables(path: string, facts: readonly Fact[]): void {
  const database = new Database(path);
  database.exec(`
    CREATE TABLE paper (id TEXT PRIMARY KEY, title TEXT, year INTEGER) WITHOUT ROWID;
    CREATE TABLE person (id TEXT PRIMARY KEY, name TEXT) WITHOUT ROWID`);
  const inserts = new Map(
    Object.entries({ title: 'paper', year: 'paper', name: 'person' }).map(([column, table]) => [
      column,
      database.prepare(
        `INSERT INTO ${table} (id, ${column}) VALUES (?, ?) ON CONFLICT DO UPDATE SET ${column} = excluded.${column}`,
      ),
    ]),
  );
  database.transaction(() => {
    for (const [name, id, value] of facts) inserts.get(name)?.run(id.slice(1, -1), JSON.parse(value!));
  })();
  database.close();
}
