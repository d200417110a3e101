import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { LOOPBACK, launch, mavenJars, placeFor, type ServerOptions } from '../server.js';
import { answersQueries, type SparqlServer } from '../sparql-server.js';

/** Starts Jena Fuseki on a TDB2 database. */
export async function startFuseki(options: ServerOptions = {}): Promise<SparqlServer> {
  const jars = await mavenJars('fuseki', new URL('pom.xml', import.meta.url));
  const { folder, port } = await placeFor('fuseki', options);
  const data = join(folder, 'data');
  mkdirSync(data, { recursive: true });
  const args = [
    ...(options.fullSpeed ? [] : ['-XX:TieredStopAtLevel=1']),
    ...['-Xmx1g', '-XX:+UseSerialGC', '-cp', join(jars, '*'), 'org.apache.jena.fuseki.main.cmds.FusekiMainCmd'],
    ...['--quiet', '--localhost', `--port=${port}`, '--tdb2', `--loc=${data}`, '--update', '/data'],
  ];
  const url = `http://${LOOPBACK}:${port}/data`;
  const ready = (): Promise<boolean> => answersQueries(url);
  return launch({ command: 'java', args, folder, ready }, { url, updateUrl: url });
}
