import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LOOPBACK, launch, mavenJars, placeFor, type Server, type ServerOptions } from '../server.js';
import { secure } from './password.js';

export interface Neo4jServer extends Server {
  readonly user: string;
  readonly password: string;
}

/** Starts Neo4j Community. Its password is made up, and kept in the data folder. */
export async function startNeo4j(options: ServerOptions = {}): Promise<Neo4jServer> {
  const jars = await mavenJars('neo4j', new URL('pom.xml', import.meta.url));
  const { folder, port } = await placeFor('neo4j', options);
  const address = `${LOOPBACK}:${port}`;
  const settings = {
    'server.bolt.listen_address': address,
    'server.bolt.advertised_address': address,
    'server.http.enabled': 'false',
    'server.https.enabled': 'false',
    'dbms.usage_report.enabled': 'false',
    'server.memory.pagecache.size': '512m',
    'db.tx_log.preallocate': 'false',
    'internal.dbms.bolt.netty_server_shutdown_quiet_period': '0',
    ...options.settings,
  };
  mkdirSync(join(folder, 'conf'), { recursive: true });
  const lines = Object.entries(settings).map(([key, value]): string => `${key}=${value}\n`);
  writeFileSync(join(folder, 'conf', 'neo4j.conf'), lines.join(''));

  const passwordFile = join(folder, 'password');
  if (!existsSync(passwordFile)) writeFileSync(passwordFile, randomBytes(18).toString('hex'), { mode: 0o600 });
  const details = { url: `bolt://${address}`, user: 'neo4j', password: readFileSync(passwordFile, 'utf8') };
  const args = [
    ...(options.fullSpeed ? ['-Xmx2g'] : ['-Xmx1g', '-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC']),
    ...['java.nio', 'java.io', 'sun.nio.ch'].map((name): string => `--add-opens=java.base/${name}=ALL-UNNAMED`),
    ...['-Dfile.encoding=UTF-8', '-cp', join(jars, '*'), 'org.neo4j.server.CommunityEntryPoint'],
    ...[`--home-dir=${folder}`, `--config-dir=${join(folder, 'conf')}`, '--console-mode'],
  ];
  const ready = (output: string): boolean => output.includes('Started.');
  const server = await launch({ command: 'java', args, folder, ready }, details);
  await secure(details.url, details.password);
  return server;
}
