import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { LOOPBACK, launch, mavenJars, placeFor, type ServerOptions } from '../server.js';
import type { SparqlServer } from '../sparql-server.js';

/** Starts RDF4J, once called Sesame: its native store and SPARQL engine, behind a small HTTP front of ours. */
export async function startRdf4j(options: ServerOptions = {}): Promise<SparqlServer> {
  const jars = await mavenJars('rdf4j', new URL('pom.xml', import.meta.url));
  const { folder, port } = await placeFor('rdf4j', options);
  const args = [
    ...['-Xmx1g', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-Dsun.net.httpserver.nodelay=true'],
    ...['-cp', join(jars, '*'), fileURLToPath(new URL('Endpoint.java', import.meta.url))],
    ...[String(port), join(folder, 'data')],
  ];
  const url = `http://${LOOPBACK}:${port}/repositories/data`;
  const ready = (output: string): boolean => output.includes('Serving.');
  return launch({ command: 'java', args, folder, ready }, { url, updateUrl: `${url}/statements` });
}
