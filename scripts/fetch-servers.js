// Fills the download cache with the Java servers that the tests start.
import { mavenJars } from '../stores/cache.ts';

for (const name of ['neo4j', 'fuseki', 'rdf4j', 'trino'])
  await mavenJars(name, new URL(`../stores/${name}/pom.xml`, import.meta.url));
