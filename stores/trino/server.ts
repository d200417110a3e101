import { existsSync, mkdirSync, readFileSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { LOOPBACK, ServerMissing, launch, mavenJars, placeFor, type Server, type ServerOptions } from '../server.js';

/** As in pom.xml. */
const RELEASE = '476';
const PLUGINS = { memory: 'io.trino.plugin.memory.MemoryPlugin', tpch: 'io.trino.plugin.tpch.TpchPlugin' };
const OLDEST_JAVA = 24;
const JAVA_INSTALLATIONS = '/usr/lib/jvm';

/** Starts a Trino of one node, with the catalogs `memory` (writable, lost at a stop) and `tpch` (generated data). */
export async function startTrino(options: ServerOptions = {}): Promise<Server> {
  const command = findJava();
  const jars = await mavenJars('trino', new URL('pom.xml', import.meta.url));
  const { folder, port } = await placeFor('trino', options);
  const url = `http://${LOOPBACK}:${port}`;

  mkdirSync(join(folder, 'etc', 'catalog'), { recursive: true });
  for (const catalog of Object.keys(PLUGINS))
    writeFileSync(join(folder, 'etc', 'catalog', `${catalog}.properties`), `connector.name=${catalog}\n`);
  installPlugins(join(folder, 'plugin', 'all'), jars);
  const settings = {
    'node.environment': 'bering',
    'node.id': 'only',
    'node.bind-ip': LOOPBACK,
    'node.internal-address': LOOPBACK,
    'http-server.http.port': port,
    'http-server.log.enabled': false,
    'discovery.uri': url,
    'web-ui.enabled': false,
    'query.max-memory-per-node': '512MB',
  };
  const lines = Object.entries(settings).map(([key, value]): string => `${key}=${value}\n`);
  writeFileSync(join(folder, 'etc', 'config.properties'), lines.join(''));

  const args = [
    ...['-Xmx2g', '-XX:TieredStopAtLevel=1', '-XX:+UseG1GC', '--enable-native-access=ALL-UNNAMED'],
    ...['-Dconfig=etc/config.properties', '-cp', join(jars, '*')],
    ...[fileURLToPath(new URL('Launcher.java', import.meta.url)), RELEASE],
  ];
  const ready = (output: string): boolean => output.includes('SERVER STARTED');
  return launch({ command, args, folder, ready }, { url, user: 'bering' });
}

/** A plugin is a folder of jars, and a list of the classes to start. The published jars lack the list. */
function installPlugins(folder: string, jars: string): void {
  const services = join(folder, 'list', 'META-INF', 'services');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(services, { recursive: true });
  writeFileSync(join(services, 'io.trino.spi.Plugin'), Object.values(PLUGINS).join('\n'));
  for (const jar of readdirSync(jars)) symlinkSync(join(jars, jar), join(folder, jar));
}

function findJava(): string {
  const installed = existsSync(JAVA_INSTALLATIONS) ? readdirSync(JAVA_INSTALLATIONS) : [];
  const homes = [process.env['JAVA_HOME'] ?? '', ...installed.map((name): string => join(JAVA_INSTALLATIONS, name))];
  const home = homes.find((candidate): boolean => javaRelease(candidate) >= OLDEST_JAVA);
  if (!home) throw new ServerMissing(`Trino needs a JDK of release ${OLDEST_JAVA} or later; point JAVA_HOME to one`);
  return join(home, 'bin', 'java');
}

function javaRelease(home: string): number {
  const file = join(home, 'release');
  return home && existsSync(file) ? Number(/^JAVA_VERSION="(\d+)/m.exec(readFileSync(file, 'utf8'))?.[1]) : 0;
}
