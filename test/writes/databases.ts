import mysql from 'mysql2/promise';
import pg from 'pg';
import type { Server } from '../../stores/server.js';

export interface Login {
  readonly url: string;
  readonly user: string;
  readonly password: string;
}

/** A database of a real server, and a way to run statements in it behind the gateway's back. */
export interface Database extends Login {
  run(sql: string): Promise<any[]>;
}

const loginFor = ({ url, user, password }: Server, name: string): Login => ({
  url: new URL(name, url).href,
  user: user!,
  password: password!,
});

export async function postgresClient({ url, user, password }: Login) {
  const { hostname, port, pathname } = new URL(url);
  const client = new pg.Client({ host: hostname, port: Number(port), database: pathname.slice(1), user, password });
  await client.connect();
  return client;
}

export async function newPostgres(server: Server, name: string, options = ''): Promise<Database> {
  const runIn = async (login: Login, sql: string) => {
    const client = await postgresClient(login);
    const results = await client.query(sql).finally(() => client.end());
    return [results].flat().at(-1)!.rows;
  };
  await runIn(loginFor(server, 'postgres'), `CREATE DATABASE ${name} ${options}`);
  return { ...loginFor(server, name), run: (sql) => runIn(loginFor(server, name), sql) };
}

export async function newMysql(server: Server, name: string): Promise<Database> {
  const runIn = async (database: string | undefined, sql: string) => {
    const { hostname, port } = new URL(server.url);
    const { user, password } = server;
    const client = await mysql.createConnection({
      ...{ host: hostname, port: Number(port), user, password, database },
      multipleStatements: true,
    });
    return (await client.query(sql).finally(() => client.end()))[0] as any[];
  };
  await runIn(undefined, `CREATE DATABASE ${name} CHARACTER SET utf8mb4`);
  return { ...loginFor(server, name), run: (sql) => runIn(name, sql) };
}
