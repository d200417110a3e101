// npm run faults -- [KILLS] [SEED]
import { randomInt } from 'node:crypto';
import { markdownTable } from '../../bench/measure.js';
import { startNeo4j } from '../../stores/neo4j/server.js';
import { runFaults } from './harness.js';

const [kills = 200, seed = randomInt(2 ** 31)] = process.argv.slice(2).map(Number);
if (!(Number.isInteger(kills) && kills > 0 && Number.isInteger(seed))) {
  console.error('Usage: npm run faults -- [KILLS] [SEED]');
  process.exit(2);
}
console.error(`Killing the gateway ${kills} times, with seed ${seed}.`);
const neo4j = await startNeo4j();
try {
  const onKill = (done: number) => done % 10 || console.error(`${done} kills: nothing lost, nothing partial.`);
  const seen = await runFaults(neo4j, { kills, outageEvery: Math.min(kills, 40), seed, onKill });
  const rows = {
    'Kills of the gateway': seen.kills,
    'Kills with a change in the journal': seen.killsMidChange,
    'Restarts of Neo4j': seen.outages,
    'Changes acknowledged': seen.acknowledged,
    'Changes answered with WRITE_PENDING': seen.pending,
    'Changes refused': seen.refused,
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
  console.log('\nNo acknowledged change was lost, and none was partial.');
} finally {
  await neo4j.stop('SIGKILL');
}
