import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { LOOPBACK, launch, mavenJars, placeFor, type ServerOptions } from '../server.js';
import { answersQueries, type SparqlServer } from '../sparql-server.js';

const REPOSITORY = `@prefix config: <tag:rdf4j.org,2023:config/> .
[] a config:Repository ; config:rep.id "data" ; config:rep.impl [
  config:rep.type "openrdf:SailRepository" ;
  config:sail.impl [ config:sail.type "openrdf:NativeStore" ; config:native.tripleIndexes "spoc,posc" ] ] .`;

/** Starts the RDF4J server, once called Sesame, with one repository on its native store. */
export async function startRdf4j(options: ServerOptions = {}): Promise<SparqlServer> {
  const jars = await mavenJars('rdf4j', new URL('pom.xml', import.meta.url));
  const fetched = (ending: string): string => join(jars, readdirSync(jars).find((name): boolean => name.endsWith(ending))!);
  const { folder, port } = await placeFor('rdf4j', options);
  const args = [
    ...['-Xmx1g', '-XX:+UseSerialGC', `-Djava.io.tmpdir=${folder}`, `-Dorg.eclipse.rdf4j.appdata.basedir=${folder}`],
    ...['-jar', fetched('.jar'), '--host', LOOPBACK, '--port', String(port), fetched('.war')],
  ];
  const url = `http://${LOOPBACK}:${port}/repositories/data`;
  const ready = async (): Promise<boolean> => {
    if (await answersQueries(url)) return true;
    await fetch(url, { method: 'PUT', headers: { 'content-type': 'text/turtle' }, body: REPOSITORY });
    return false;
  };
  return launch({ command: 'java', args, folder, ready }, { url, updateUrl: `${url}/statements` });
}
