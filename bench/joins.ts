// Joins across stores beside Comunica and one plain SQLite file, and each of our methods beside AUTO.
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { startNeo4j } from '../stores/neo4j/server.js';
import { compileInto } from './compiled.js';
import { generate, writeTriples } from './generator.js';
import { writeChart } from './joins/chart.js';
import { QUERIES, type BenchQuery } from './joins/queries.js';
import { Side } from './joins/side.js';
import { METHODS, tablesOf, type Times } from './joins/tables.js';
import { EMBEDDED, loadPlacement, temporaryFolder, withGraph } from './placement.js';

const { values: options } = parseArgs({
  options: {
    atoms: { type: 'string', default: '1000000' },
    /** Seconds after which a side is stopped, and taken to need at least that long. */
    limit: { type: 'string', default: '30' },
    without: { type: 'string', multiple: true, default: [] },
    chart: { type: 'string' },
  },
});
const limitMs = Number(options.limit) * 1000;
const folder = temporaryFolder();
const [compiled, data] = [join(folder, 'compiled'), join(folder, 'data.nt')];
const sideOf = (name: string, ...args: string[]): Side =>
  new Side(new URL(`joins/${name}-side.ts`, import.meta.url), args);
const times: Times = new Map(QUERIES.map((query) => [query, new Map()]));
const digests = new Map<BenchQuery, string>();

await compileInto(compiled);
await writeTriples(data, generate(Number(options.atoms)));
const isEmbedded = ['AUTO', 'uncached'].some((name) => !options.without.includes(name));
const config = isEmbedded ? await loadPlacement(compiled, join(folder, 'embedded'), EMBEDDED, data) : '';
await contest('AUTO', sideOf('bering', compiled, config, 'warm'), METHODS);
await contest('SQLite', sideOf('sqlite', join(folder, 'plain.db'), options.atoms));
await contest('Comunica', sideOf('comunica', options.atoms));
await contest('uncached', sideOf('bering', compiled, config, 'uncached'));
if (!options.without.includes('Neo4j')) {
  const neo4j = await startNeo4j({ fullSpeed: true });
  const placement = withGraph({ kind: 'neo4j', url: neo4j.url, user: neo4j.user, password: neo4j.password });
  const loaded = await loadPlacement(compiled, join(folder, 'neo4j'), placement, data);
  await contest('Neo4j', sideOf('bering', compiled, loaded, 'warm'));
  await neo4j.stop('SIGKILL');
}
console.log(tablesOf(times, digests, limitMs));
if (options.chart) writeChart(options.chart, times, limitMs);

/** Times a side on every query. No time counts unless its answers are those of the first side. */
async function contest(name: string, side: Side, methods: readonly string[] = []): Promise<void> {
  if (options.without.includes(name)) return;
  const labels = [name, ...methods];
  for (const query of QUERIES) {
    for (const [i, { digest, ms }] of (await side.measure(query, ['AUTO', ...methods], limitMs)).entries()) {
      if (digest && !digests.has(query)) digests.set(query, digest);
      const agrees = !digest || digest === digests.get(query);
      // Comunica 4.5 sorts unstably, so it breaks ties of a first key wrongly. Its time is then left out.
      if (!agrees && name !== 'Comunica') process.exitCode = 1;
      times.get(query)!.set(labels[i]!, agrees ? ms : NaN);
      console.error(
        `${labels[i]}, ${query.name}: ${agrees ? `${ms.toFixed(2)} ms` : `WRONG ANSWERS: ${digest}, not ${digests.get(query)}`}`,
      );
    }
  }
  await side.stop();
}
