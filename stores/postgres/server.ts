import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { chownSync, existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { LOOPBACK, launch, placeFor, runTool, type Server, type ServerOptions } from '../server.js';

const DEBIAN_FOLDER = '/usr/lib/postgresql';
const USER = 'bering';

/** Starts the PostgreSQL that is installed on this machine, with a data folder of its own. */
export async function startPostgres(options: ServerOptions = {}): Promise<Required<Server>> {
  const binaries = await binaryFolder();
  const { folder, port } = await placeFor('postgres', options);
  const [data, passwordFile] = [join(folder, 'data'), join(folder, 'password')];
  const runAs = await unprivileged();
  if (!existsSync(data)) {
    writeFileSync(passwordFile, randomBytes(16).toString('hex'), { mode: 0o600 });
    if (runAs) for (const path of [folder, passwordFile]) chownSync(path, runAs.uid, runAs.gid);
    const args = ['-D', data, '-U', USER, '--pwfile', passwordFile, '--auth=scram-sha-256', '--no-sync'];
    await promisify(execFile)(join(binaries, 'initdb'), [...args, '-E', 'UTF8', '--locale=C'], {
      cwd: folder,
      ...runAs,
    });
  }
  const settings = Object.entries(options.settings ?? {}).flatMap(([key, value]) => ['-c', `${key}=${value}`]);
  return launch(
    {
      command: join(binaries, 'postgres'),
      args: ['-D', data, '-h', LOOPBACK, '-p', String(port), '-c', 'unix_socket_directories=', ...settings],
      folder,
      runAs,
      // SIGTERM would wait for every client to leave.
      stopSignal: 'SIGINT',
      ready: (output: string): boolean => output.includes('ready to accept connections'),
    },
    { url: `postgres://${LOOPBACK}:${port}/postgres`, user: USER, password: readFileSync(passwordFile, 'utf8') },
  );
}

/** Debian keeps the server's programs off the path. */
async function binaryFolder(): Promise<string> {
  const versions = existsSync(DEBIAN_FOLDER) ? readdirSync(DEBIAN_FOLDER) : [];
  const folders = versions.sort((a, b) => Number(b) - Number(a)).map((version) => join(DEBIAN_FOLDER, version, 'bin'));
  return folders.find((bin) => existsSync(join(bin, 'initdb'))) ?? (await runTool('pg_config', ['--bindir'])).trim();
}

/** PostgreSQL refuses to run as root. */
export async function unprivileged(): Promise<{ uid: number; gid: number } | undefined> {
  if (process.getuid?.() !== 0) return undefined;
  const id = async (flag: string): Promise<number> => Number(await runTool('id', [flag, 'postgres']));
  return { uid: await id('-u'), gid: await id('-g') };
}
