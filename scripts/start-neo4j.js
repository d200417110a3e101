// Serves the demo with its graph in a real Neo4j, which it fetches with Maven and runs beside it.
import { build, install } from './set-up.js';

install();
build();
await import('../test/support/register.js');
const { defaultDemoFolder } = await import('../dist/tools/demo-folder.js');
const { startNeo4j } = await import('../stores/neo4j/server.ts');

console.error('Starting Neo4j.');
const neo4j = await startNeo4j({ dataDir: `${defaultDemoFolder(true)}-server` }).catch((error) => {
  console.error(`Error: Neo4j needs Java 17 or 21, and Maven. ${error.message}`);
  process.exit(1);
});
Object.assign(process.env, { NEO4J_USER: neo4j.user, NEO4J_PASSWORD: neo4j.password });
process.argv.splice(2, 0, 'demo', '--neo4j', neo4j.url);
await import('../dist/cli/main.js');
await neo4j.stop();
