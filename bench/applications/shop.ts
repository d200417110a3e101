import Database from 'better-sqlite3';
import mysql from 'mysql2/promise';
import neo4j from 'neo4j-driver';
import pg from 'pg';
import type { Server } from '../../stores/server.js';

/** A database that holds the shop, and runs hand-written statements on it. */
export interface Shop {
  readonly kind: 'postgres' | 'mysql' | 'sqlite' | 'neo4j';
  /** A store's config. */
  readonly settings: Readonly<Record<string, string | undefined>>;
  rows(statement: string): Promise<unknown[][]>;
  close(): Promise<unknown>;
}

export const COUNTRIES = 50;
export const STATUSES = ['paid', 'open', 'refunded'];
export const PURCHASES_EACH = 20;
/** One purchase a minute, from this day on. */
export const FIRST_DAY = '2024-01-01';

/** Arithmetic that every database spells alike, so that all hold the same rows. `i` counts from 1. */
const customerOf = (purchases: number): string => `(i * 7919) % ${purchases / PURCHASES_EACH} + 1`;
const CENTS = '(i * 104729) % 99991 + 1';
const COUNTRY = `(i * 37) % 1009 % ${COUNTRIES}`;
const STATUS = `CASE (i * 613) % 10007 % 3 ${STATUSES.map((status, at) => `WHEN ${at} THEN '${status}'`).join(' ')} END`;

const INDEXES = [
  'purchase (customer_id)',
  'purchase (cents)',
  'purchase (status, cents)',
  'purchase (placed_at)',
  'customer (country)',
];

function statements(
  purchases: number,
  types: { text: string; moment: string },
  numbers: (count: number) => string,
  placed: string,
  concat: (a: string, b: string) => string,
): string[] {
  return [
    `CREATE TABLE customer (id integer PRIMARY KEY, name ${types.text} NOT NULL, country ${types.text} NOT NULL)`,
    `CREATE TABLE purchase (id integer PRIMARY KEY, customer_id integer NOT NULL, status ${types.text} NOT NULL,
       cents integer NOT NULL, placed_at ${types.moment} NOT NULL)`,
    `INSERT INTO customer SELECT i, ${concat("'Customer '", 'i')}, ${concat("'C'", `(${COUNTRY})`)} FROM ${numbers(purchases / PURCHASES_EACH)}`,
    `INSERT INTO purchase SELECT i, ${customerOf(purchases)}, ${STATUS}, ${CENTS}, ${placed} FROM ${numbers(purchases)}`,
    ...INDEXES.map((on, i) => `CREATE INDEX index_${i} ON ${on}`),
  ];
}

const piped = (a: string, b: string): string => `${a} || ${b}`;

export async function postgresShop(
  { url, user, password }: Required<Server>,
  database: string,
  purchases: number,
): Promise<Shop> {
  const address = Object.assign(new URL(url), { username: user, password });
  const admin = new pg.Client(address.href);
  await admin.connect();
  await admin.query(`CREATE DATABASE ${database}`).finally(() => admin.end());
  address.pathname = `/${database}`;
  const client = new pg.Client(address.href);
  await client.connect();
  const numbers = (count: number): string => `generate_series(1::int8, ${count}) i`;
  const placed = `timestamp '${FIRST_DAY}' + i * interval '1 minute'`;
  for (const sql of statements(purchases, { text: 'text', moment: 'timestamp' }, numbers, placed, piped))
    await client.query(sql);
  await client.query('ALTER TABLE purchase ADD FOREIGN KEY (customer_id) REFERENCES customer');
  await client.query('VACUUM ANALYZE');
  await client.query('CHECKPOINT');
  return {
    kind: 'postgres',
    settings: { url: address.href },
    rows: async (text) => (await client.query({ text, rowMode: 'array' })).rows,
    close: () => client.end(),
  };
}

export async function mysqlShop({ url, user, password }: Required<Server>, purchases: number): Promise<Shop> {
  const connection = await mysql.createConnection({ uri: url, user, password, rowsAsArray: true });
  const numbers = (count: number): string => `(SELECT seq AS i FROM seq_1_to_${count}) n`;
  const types = { text: 'varchar(40)', moment: 'datetime' };
  for (const sql of statements(
    purchases,
    types,
    numbers,
    `'${FIRST_DAY}' + INTERVAL i MINUTE`,
    (a, b) => `concat(${a}, ${b})`,
  ))
    await connection.query(sql);
  await connection.query('ANALYZE TABLE customer, purchase');
  return {
    kind: 'mysql',
    settings: { url, user, password },
    rows: async (sql) => (await connection.query(sql))[0] as unknown[][],
    close: () => connection.end(),
  };
}

export function sqliteShop(path: string, purchases: number): Shop {
  const database = new Database(path);
  const numbers = (count: number): string =>
    `(WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT ${count}) SELECT i FROM n)`;
  const placed = `datetime('${FIRST_DAY}', '+' || i || ' minutes')`;
  database.exec(
    [...statements(purchases, { text: 'text', moment: 'datetime' }, numbers, placed, piped), 'ANALYZE'].join(';'),
  );
  return {
    kind: 'sqlite',
    settings: { path },
    rows: async (sql) => database.prepare(sql).raw().all() as unknown[][],
    close: async () => database.close(),
  };
}

/** With `withPurchases` false it holds only the customers. */
export async function neo4jShop(
  { url, user, password }: Server,
  purchases: number,
  withPurchases: boolean,
): Promise<Shop> {
  const driver = neo4j.driver(url, neo4j.auth.basic(user!, password!));
  const session = driver.session({ database: 'neo4j' });
  const create = (count: number, node: string): string =>
    `UNWIND range(1, ${count}) AS i CALL { WITH i CREATE ${node} } IN TRANSACTIONS OF 50000 ROWS`;
  await session.run(
    create(purchases / PURCHASES_EACH, `(:Customer {id: i, name: 'Customer ' + i, country: 'C' + (${COUNTRY})})`),
  );
  if (withPurchases) await session.run(create(purchases, `(:Purchase {status: ${STATUS}, cents: ${CENTS}})`));
  await session.run('CREATE CONSTRAINT FOR (x:Customer) REQUIRE x.id IS UNIQUE');
  for (const on of ['(x:Customer) ON (x.country)', '(x:Purchase) ON (x.status)', '(x:Purchase) ON (x.cents)'])
    await session.run(`CREATE INDEX FOR ${on}`);
  await session.run('CALL db.awaitIndexes(600)');
  return {
    kind: 'neo4j',
    settings: { url, user, password },
    rows: async (text) => (await session.run(text)).records.map((record) => [...record.values()]),
    close: () => driver.close(),
  };
}
