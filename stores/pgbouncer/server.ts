import { chownSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { unprivileged } from '../postgres/server.js';
import { LOOPBACK, isListening, launch, placeFor, type Server } from '../server.js';

const DEBIAN_PROGRAM = '/usr/sbin/pgbouncer';

/** Starts PgBouncer before a PostgreSQL server. Each transaction gets the backend that has waited longest. */
export async function startPgBouncer({ url, user, password }: Required<Server>): Promise<Required<Server>> {
  const { folder, port } = await placeFor('pgbouncer', {});
  const [settingsFile, usersFile] = [join(folder, 'pgbouncer.ini'), join(folder, 'users')];
  const settings = [
    ...['[databases]', `* = host=${LOOPBACK} port=${new URL(url).port}`, '[pgbouncer]'],
    ...[`listen_addr = ${LOOPBACK}`, `listen_port = ${port}`, 'unix_socket_dir ='],
    ...['auth_type = scram-sha-256', `auth_file = ${usersFile}`],
    ...['pool_mode = transaction', 'server_round_robin = 1', 'min_pool_size = 3', 'server_login_retry = 0'],
  ];
  writeFileSync(settingsFile, `${settings.join('\n')}\n`);
  writeFileSync(usersFile, `"${user}" "${password}"\n`);
  const runAs = await unprivileged();
  if (runAs) chownSync(folder, runAs.uid, runAs.gid);
  const command = existsSync(DEBIAN_PROGRAM) ? DEBIAN_PROGRAM : 'pgbouncer';
  return launch(
    { command, args: [settingsFile], folder, runAs, ready: (): Promise<boolean> => isListening(port) },
    { url: Object.assign(new URL(url), { port }).href, user, password },
  );
}
