// Fills the download cache with the servers and the clients that the tests start.
import { mavenJars } from '../stores/cache.ts';
import { installComunica } from '../stores/clients.ts';
import { condaPrograms } from '../stores/conda.ts';
import { MYSQL_PACKAGE } from '../stores/mysql/server.ts';

for (const name of ['neo4j', 'fuseki', 'rdf4j', 'trino'])
  await mavenJars(name, new URL(`../stores/${name}/pom.xml`, import.meta.url));
await condaPrograms(MYSQL_PACKAGE);
await installComunica();
