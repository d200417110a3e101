import { statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import { seeded } from '../../bench/generator.js';
import type { Neo4jServer } from '../../stores/neo4j/server.js';
import type { Server } from '../../stores/server.js';
import { spawnServer } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { newPostgres } from '../writes/databases.js';
import { DENIED, REFUSED_ENDING, Workload, until } from './workload.js';

export interface FaultPlan {
  readonly kills: number;
  /** Neo4j goes down before every kill whose number is a multiple of this. */
  readonly outageEvery: number;
  readonly seed: number;
  readonly onKill?: (kills: number) => void;
}

const LONGEST_RUN_MS = 400;
const EMPTY_JOURNAL_BYTES = 'bering-journal 2\n'.length;

/** The table has no unique key but its id, so a write that is made twice shows. The role may create no table. */
const USERS_DATABASE = `
  CREATE TABLE entry (id serial PRIMARY KEY, key text NOT NULL);
  CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'not this one'; END $$;
  CREATE CONSTRAINT TRIGGER late AFTER INSERT ON entry DEFERRABLE INITIALLY DEFERRED
    FOR EACH ROW WHEN (new.key LIKE '%${REFUSED_ENDING}') EXECUTE FUNCTION refuse();
  CREATE ROLE powerless LOGIN PASSWORD 'secret';
  REVOKE CREATE ON SCHEMA public FROM PUBLIC`;

/**
 * Kills a gateway again and again under writes to a user's PostgreSQL table and to atoms in SQLite, Neo4j and Oxigraph,
 * while stores refuse some of them. Throws at the first broken promise.
 */
export async function runFaults(neo4j: Neo4jServer, postgres: Server, { kills, outageEvery, seed, onKill }: FaultPlan) {
  const users = await newPostgres(postgres, 'faults');
  await users.run(USERS_DATABASE);
  const folder = scratch({
    'bering.yaml': `
      log: { level: error }
      schema: schema.graphql
      stores:
        tables: { kind: sqlite, path: tables.db, predicates: [first] }
        graph: { kind: neo4j, url: "${neo4j.url}", user: neo4j, password: "${neo4j.password}", predicates: [second] }
        triples: { kind: oxigraph, path: triples, predicates: [third] }
        refusing: { kind: postgres, url: "${users.url}", user: powerless, password: secret, predicates: [${DENIED}] }
        users:
          { kind: postgres, url: "${users.url}", user: ${users.user}, password: "${users.password}", writable: true, views: {
            entry: { sql: SELECT id FROM entry, terms: ["<urn:entry:{id}>"] },
            entryKey: { sql: "SELECT id, key FROM entry", terms: ["<urn:entry:{id}>", "{key}"] } } }`,
    'schema.graphql': 'type Entry @class(predicate: "entry") { id: ID! key: String @property(predicate: "entryKey") }',
  });
  const moments = seeded(seed);
  const workload = new Workload(seeded(seed + 1), {
    entries: () => users.run("SELECT 'urn:entry:' || id AS id, key FROM entry"),
  });
  /** Has SQLite refuse one kind of write, which also hits the undoing of the other kind. */
  const refuseInSqlite = (verb: string | undefined) => {
    const refusal = `CREATE TRIGGER refuse BEFORE ${verb} ON bering_p1_2 BEGIN SELECT raise(ABORT, 'not now'); END`;
    new Sqlite(join(folder, 'tables.db'), { timeout: 60_000 }).exec(verb ? refusal : 'DROP TRIGGER refuse').close();
  };
  const seen = { kills: 0, killsMidChange: 0, outages: 0 };
  let gateway = await spawnServer(folder, ['serve']);
  try {
    await workload.verify(gateway.url);
    while (seen.kills < kills) {
      const isOutage = ++seen.kills % outageEvery === 0;
      const { withRows } = workload.tally;
      workload.start([gateway.url]);
      await until('a row is acknowledged', () => workload.tally.withRows > withRows).finally(() =>
        sleep(moments() * LONGEST_RUN_MS),
      );
      const isRefusing = seen.kills % 4 === 2;
      if (isRefusing) {
        refuseInSqlite(moments() < 0.5 ? 'INSERT' : 'DELETE');
        await sleep(moments() * LONGEST_RUN_MS);
      }
      if (isOutage) {
        await neo4j.stop(seen.outages++ % 2 ? 'SIGTERM' : 'SIGKILL');
        await sleep(moments() * LONGEST_RUN_MS);
      }
      await gateway.stop('SIGKILL');
      await workload.stop();
      if (statSync(join(folder, '.bering', 'journal')).size > EMPTY_JOURNAL_BYTES) seen.killsMidChange++;

      gateway = await spawnServer(folder, ['serve']);
      if (isRefusing) refuseInSqlite(undefined);
      if (isOutage) {
        // The gateway has started without Neo4j, and must take it back while clients keep trying.
        workload.start([gateway.url], 1);
        await neo4j.start();
        await workload.stop();
      }
      await workload.verify(gateway.url);
      onKill?.(seen.kills);
    }
  } finally {
    await gateway.stop('SIGKILL');
    await workload.stop();
  }
  return { ...seen, ...workload.tally };
}
