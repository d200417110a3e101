import { statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { seeded } from '../../bench/generator.js';
import type { Neo4jServer } from '../../stores/neo4j/server.js';
import { spawnServer } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { Workload, until } from './workload.js';

export interface FaultPlan {
  readonly kills: number;
  /** Neo4j goes down before every kill whose number is a multiple of this. */
  readonly outageEvery: number;
  readonly seed: number;
  readonly onKill?: (kills: number) => void;
}

const LONGEST_RUN_MS = 400;
const EMPTY_JOURNAL_BYTES = 'bering-journal 1\n'.length;

/** Kills a gateway again and again under writes to SQLite, Neo4j and Oxigraph. Throws at the first broken promise. */
export async function runFaults(neo4j: Neo4jServer, { kills, outageEvery, seed, onKill }: FaultPlan) {
  const folder = scratch({
    'bering.yaml': `
      log: { level: error }
      stores:
        tables: { kind: sqlite, path: tables.db, predicates: [first] }
        graph: { kind: neo4j, url: "${neo4j.url}", user: neo4j, password: "${neo4j.password}", predicates: [second] }
        triples: { kind: oxigraph, path: triples, predicates: [third] }`,
  });
  const moments = seeded(seed);
  const workload = new Workload(seeded(seed + 1));
  const seen = { kills: 0, killsMidChange: 0, outages: 0 };
  let gateway = await spawnServer(folder, ['serve']);
  try {
    await workload.verify(gateway.url);
    while (seen.kills < kills) {
      const isOutage = ++seen.kills % outageEvery === 0;
      const { acknowledged } = workload.tally;
      workload.start([gateway.url]);
      await until('a write is acknowledged', () => workload.tally.acknowledged > acknowledged).finally(() =>
        sleep(moments() * LONGEST_RUN_MS),
      );
      if (isOutage) {
        await neo4j.stop(seen.outages++ % 2 ? 'SIGTERM' : 'SIGKILL');
        await sleep(moments() * LONGEST_RUN_MS);
      }
      await gateway.stop('SIGKILL');
      await workload.stop();
      if (statSync(join(folder, '.bering', 'journal')).size > EMPTY_JOURNAL_BYTES) seen.killsMidChange++;

      gateway = await spawnServer(folder, ['serve']);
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
