import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { condaPrograms } from '../conda.js';
import { LOOPBACK, launch, placeFor, runTool, type Server, type ServerOptions } from '../server.js';

export const MYSQL_PACKAGE = 'mysql-server=9.6';
const USER = 'bering';

/** Starts Oracle's MySQL, with a database `bering`. It makes itself a certificate, which nobody has signed. */
export async function startMysql(options: ServerOptions = {}): Promise<Required<Server>> {
  const programs = await condaPrograms(MYSQL_PACKAGE);
  const command = join(programs, 'mysqld');
  const { folder, port } = await placeFor('mysql', options);
  const [data, passwordFile, setUp] = [join(folder, 'data'), join(folder, 'password'), join(folder, 'set-up.sql')];
  const common = [
    ...['--no-defaults', `--basedir=${dirname(programs)}`, `--datadir=${data}`, '--innodb-redo-log-capacity=16M'],
    ...(process.getuid?.() === 0 ? ['--user=root'] : []),
  ];
  if (!existsSync(data)) {
    await runTool(command, [...common, '--initialize-insecure']);
    writeFileSync(passwordFile, randomBytes(16).toString('hex'), { mode: 0o600 });
  }
  const password = readFileSync(passwordFile, 'utf8');
  const statements = [
    'CREATE DATABASE IF NOT EXISTS bering CHARACTER SET utf8mb4',
    `CREATE USER IF NOT EXISTS ${USER}@'${LOOPBACK}' IDENTIFIED BY '${password}'`,
    `GRANT ALL ON *.* TO ${USER}@'${LOOPBACK}'`,
  ];
  writeFileSync(setUp, statements.map((statement) => `${statement};\n`).join(''), { mode: 0o600 });
  const args = [
    ...common,
    ...[`--bind-address=${LOOPBACK}`, `--port=${port}`, '--skip-name-resolve', '--mysqlx=OFF', '--skip-log-bin'],
    ...['--socket=server.sock', `--init-file=${setUp}`],
  ];
  const ready = (output: string): boolean => output.includes('ready for connections');
  return launch({ command, args, folder, ready }, { url: `mysql://${LOOPBACK}:${port}/bering`, user: USER, password });
}
