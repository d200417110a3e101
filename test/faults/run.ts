// npm run faults -- [KILLS] [SEED]
import { randomInt } from 'node:crypto';
import { markdownTable } from '../../bench/measure.js';
import { startNeo4j } from '../../stores/neo4j/server.js';
import { startPostgres } from '../../stores/postgres/server.js';
import { runFaults } from './harness.js';

const [kills = 1000, seed = randomInt(2 ** 31)] = process.argv.slice(2).map(Number);
if (!(Number.isInteger(kills) && kills > 0 && Number.isInteger(seed))) {
  console.error('Usage: npm run faults -- [KILLS] [SEED]');
  process.exit(2);
}
console.error(`Killing the gateway ${kills} times, with seed ${seed}.`);
const [neo4j, postgres] = await Promise.all([startNeo4j(), startPostgres()]);
try {
  const onKill = (done: number) => done % 10 || console.error(`${done} kills: nothing lost, nothing partial.`);
  const seen = await runFaults(neo4j, postgres, { kills, outageEvery: Math.min(kills, 40), seed, onKill });
  const rows = {
    'Kills of the gateway': seen.kills,
    'Kills with a change in the journal': seen.killsMidChange,
    'Restarts of Neo4j': seen.outages,
    'Changes acknowledged': seen.acknowledged,
    "Of those, with a row of the user's table": seen.withRows,
    'Changes that a store refused, and that were undone': seen.undone,
    'Changes refused for an outage or a pending change': seen.refused,
    'Changes answered with WRITE_PENDING': seen.pending,
    'Changes timed out': seen.timedOut,
    'Changes without a reply': seen.cutOff,
    'Queries checked for half a change': seen.reads,
  };
  console.log(
    markdownTable(
      ['Event', 'Count'],
      Object.entries(rows).map(([event, count]) => [event, String(count)]),
    ),
  );
  console.log('\nNo acknowledged change was lost, and none was partial, doubled or left blocking.');
} finally {
  await Promise.all([neo4j.stop('SIGKILL'), postgres.stop('SIGKILL')]);
}
