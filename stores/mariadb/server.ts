import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LOOPBACK, launch, placeFor, runTool, type Server, type ServerOptions } from '../server.js';

const DEBIAN_SERVER = '/usr/sbin/mariadbd';
const USER = 'bering';

/** Starts the MariaDB that is installed on this machine, with a data folder of its own and a database `bering`. */
export async function startMariadb(options: ServerOptions = {}): Promise<Required<Server>> {
  const { folder, port } = await placeFor('mariadb', options);
  const [data, passwordFile, setUp] = [join(folder, 'data'), join(folder, 'password'), join(folder, 'set-up.sql')];
  const common = ['--no-defaults', `--datadir=${data}`, ...(process.getuid?.() === 0 ? ['--user=root'] : [])];
  if (!existsSync(data)) {
    await runTool('mariadb-install-db', [...common, '--skip-test-db', '--skip-name-resolve']);
    writeFileSync(passwordFile, randomBytes(16).toString('hex'), { mode: 0o600 });
  }
  const password = readFileSync(passwordFile, 'utf8');
  const statements = [
    'CREATE DATABASE IF NOT EXISTS bering CHARACTER SET utf8mb4',
    `CREATE USER IF NOT EXISTS ${USER}@'${LOOPBACK}' IDENTIFIED BY '${password}'`,
    `GRANT ALL ON *.* TO ${USER}@'${LOOPBACK}' WITH GRANT OPTION`,
  ];
  writeFileSync(setUp, statements.map((statement) => `${statement};\n`).join(''), { mode: 0o600 });
  return launch(
    {
      command: existsSync(DEBIAN_SERVER) ? DEBIAN_SERVER : 'mariadbd',
      args: [
        ...common,
        ...[`--bind-address=${LOOPBACK}`, `--port=${port}`, '--skip-name-resolve'],
        ...['--socket=server.sock', `--init-file=${setUp}`],
        ...Object.entries(options.settings ?? {}).map(([key, value]) => `--${key}=${value}`),
      ],
      folder,
      ready: (output: string): boolean => output.includes('ready for connections'),
    },
    { url: `mysql://${LOOPBACK}:${port}/bering`, user: USER, password },
  );
}
