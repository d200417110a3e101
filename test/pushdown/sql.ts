import { join } from 'node:path';
import Database from 'better-sqlite3';
import mysql from 'mysql2/promise';
import pg from 'pg';
import type { Server } from '../../stores/server.js';
import { scratch } from '../support/scratch.js';
import { COLUMNS, REQUIRED, viewsOf, type Kind, type Row, type Tables, type ViewText } from './shop.js';

/** A real SQL database that holds the shop. */
export interface ShopDatabase {
  settings: object;
  types: Record<Kind, string>;
  casts?: ViewText['casts'];
  run(sql: string, values?: unknown[]): Promise<unknown>;
  close(): Promise<unknown>;
}

const STANDARD = {
  key: 'INTEGER PRIMARY KEY',
  integer: 'INTEGER',
  float: 'DOUBLE PRECISION',
  date: 'DATE',
  boolean: 'BOOLEAN',
};
const AS_BOOLEAN = { boolean: '^^xsd:boolean' };

export function sqliteShop(text = 'TEXT'): ShopDatabase {
  const path = join(scratch(), 'shop.db');
  const database = new Database(path);
  database.pragma('synchronous = OFF');
  const bound = (value: unknown) =>
    typeof value === 'boolean' || Number.isSafeInteger(value) ? BigInt(value as number) : value;
  return {
    settings: { kind: 'sqlite', path },
    types: { ...STANDARD, text, decimal: 'NUMERIC', moment: 'DATETIME' },
    casts: { ...AS_BOOLEAN, date: '^^xsd:date', moment: '^^xsd:dateTime' },
    run: async (sql, values = []) => database.prepare(sql).run(values.map(bound)),
    close: async () => database.close(),
  };
}

export async function postgresShop({ url, user, password }: Server, text: string): Promise<ShopDatabase> {
  const client = new pg.Client({
    host: '127.0.0.1',
    port: Number(new URL(url).port),
    database: 'postgres',
    user,
    password,
  });
  await client.connect();
  return {
    settings: { kind: 'postgres', url, user, password },
    types: { ...STANDARD, text, decimal: 'NUMERIC', moment: 'TIMESTAMP' },
    run(sql, values) {
      let count = 0;
      return client.query(
        sql.replace(/\?/g, () => `$${++count}`),
        values,
      );
    },
    close: () => client.end(),
  };
}

export async function mysqlShop({ url, user, password }: Server): Promise<ShopDatabase> {
  const { port, pathname } = new URL(url);
  const connection = await mysql.createConnection({
    host: '127.0.0.1',
    port: Number(port),
    database: pathname.slice(1),
    user,
    password,
    charset: 'utf8mb4',
  });
  return {
    settings: { kind: 'mysql', url, user, password },
    types: {
      ...STANDARD,
      text: 'VARCHAR(20) CHARACTER SET utf8mb4 COLLATE utf8mb4_general_ci',
      decimal: 'DECIMAL(20, 4)',
      moment: 'DATETIME(3)',
    },
    casts: AS_BOOLEAN,
    run: (sql, values) => connection.query(sql, values),
    close: () => connection.end(),
  };
}

/** Makes the tables anew, and gives the config of a store with views on them. */
export async function fill(database: ShopDatabase, tables: Partial<Tables>) {
  const views = {};
  for (const [table, rows] of Object.entries(tables) as [keyof Tables, Row[]][]) {
    const columns = Object.entries(COLUMNS[table]);
    const definitions = columns.map(
      ([name, kind]) => `${name} ${database.types[kind]}${REQUIRED.includes(name) ? ' NOT NULL' : ''}`,
    );
    await database.run(`DROP TABLE IF EXISTS ${table}`);
    await database.run(`CREATE TABLE ${table} (${definitions.join(', ')})`);
    const marks = rows.map(() => `(${columns.map(() => '?').join(', ')})`).join(', ');
    await database.run(
      `INSERT INTO ${table} VALUES ${marks}`,
      rows.flatMap((row) => columns.map(([name]) => row[name])),
    );
    if (table === 'purchase')
      for (const on of ['buyer', 'cents', 'status, price'])
        await database.run(`CREATE INDEX by_${on.slice(0, 5)} ON purchase (${on})`);
    const select = (from: string, names: string[]) => `SELECT ${names.join(', ')} FROM ${from}`;
    Object.assign(views, viewsOf(table, { language: 'sql', select, casts: database.casts }));
  }
  return { ...database.settings, readOnly: true, views };
}
