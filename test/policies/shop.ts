/** A shop whose tables are views in SQLite, with a reporting line in Oxigraph. */
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { makeAtom, type Atom } from '../../src/logic/index.js';
import { scratch } from '../support/scratch.js';
import { PATIENT, SECRET } from './reference.js';

type Cell = string | number | null;
export interface ShopData {
  employee: [id: number, login: string][];
  customer: [id: number, email: string, rep: number | null][];
  purchase: [id: number, buyer: number | null, cents: number | null][];
}

export const iri = (table: string, id: Cell) => `http://shop.test/${table}/${id}`;
export const term = (table: string, id: Cell) => `<${iri(table, id)}>`;

const COLUMNS = { employee: ['login'], customer: ['email', 'rep'], purchase: ['buyer', 'cents'] };
const TARGETS: Record<string, string> = { rep: 'employee', buyer: 'customer' };
const GRAPH = ['reportsTo', 'flagged', 'note'];

export const RULES = `
manages(M, E) :- reportsTo(E, M).
manages(M, E) :- manages(M, Between), reportsTo(E, Between).
paid(C, N) :- buyer(P, C), cents(P, N).
idle(C) :- customer(C), not buyer(_, C).`;

export const SCHEMA = `
type Employee @class(predicate: "employee") {
  id: ID!
  login: String @property(predicate: "login")
  customers: [Customer!]! @property(predicate: "rep", inverse: true)
  reports: [Employee!]! @property(predicate: "manages")
}
type Customer @class(predicate: "customer") {
  id: ID!
  email: String @property(predicate: "email")
  rep: Employee @property(predicate: "rep")
  purchases: [Purchase!]! @property(predicate: "buyer", inverse: true)
  amounts: [Int!]! @property(predicate: "paid")
}
type Purchase @class(predicate: "purchase") {
  id: ID!
  buyer: Customer @property(predicate: "buyer")
  buyerId: ID @property(predicate: "buyer")
  cents: Int @property(predicate: "cents")
  notes: [String!]! @property(predicate: "note")
  rep: Employee @derived(query: "?(P, E) :- buyer(P, C), rep(C, E).")
}`;

export function atomsOfShop(data: ShopData): Atom[] {
  return Object.entries(COLUMNS).flatMap(([table, columns]) =>
    data[table as keyof ShopData].flatMap(([id, ...cells]) => [
      makeAtom(table, [term(table, id)]),
      ...columns.flatMap((column, i) => {
        const value = TARGETS[column] ? term(TARGETS[column], cells[i]!) : JSON.stringify(cells[i]);
        return cells[i] === null ? [] : makeAtom(column, [term(table, id), value]);
      }),
    ]),
  );
}

/** Without data, the tables' predicates are managed ones. */
export function shopProject(access: object, data?: ShopData, { declared = true, extra = {}, store = {} } = {}) {
  const views: Record<string, object> = {};
  const dependencies: string[] = [];
  for (const [table, columns] of Object.entries(COLUMNS)) {
    views[table] = { sql: `SELECT id FROM ${table}`, terms: [term(table, '{id}')] };
    for (const column of columns) {
      const value = TARGETS[column] ? term(TARGETS[column], `{${column}}`) : `{${column}}`;
      views[column] = { sql: `SELECT id, ${column} FROM ${table}`, terms: [term(table, '{id}'), value] };
      dependencies.push(`${table}(X) :- ${column}(X, Y).`);
      if (TARGETS[column]) dependencies.push(`${TARGETS[column]}(Y) :- ${column}(X, Y).`);
    }
  }
  // True of all rows, and not of those that a caller sees.
  if (data?.purchase.every(([, buyer]) => buyer !== null)) dependencies.push('buyer(X, Y) :- purchase(X).');
  const config = {
    stores: {
      graph: { kind: 'oxigraph', path: 'graph', predicates: GRAPH },
      shop: {
        kind: 'sqlite',
        path: 'shop.db',
        ...(data ? { views, readOnly: true } : { predicates: Object.keys(views) }),
        ...store,
      },
    },
    rules: 'rules.dlgp',
    dependencies: data && declared ? 'dependencies.dlgp' : [],
    schema: 'schema.graphql',
    limits: PATIENT,
    access: { jwt: { secret: SECRET }, ...access },
    ...extra,
  };
  const folder = scratch({
    'bering.yaml': JSON.stringify(config, null, 1),
    'rules.dlgp': RULES,
    'dependencies.dlgp': dependencies.join('\n'),
    'schema.graphql': SCHEMA,
  });
  if (!data) return folder;
  const database = new Database(join(folder, 'shop.db')).exec(`
    CREATE TABLE employee (id INTEGER PRIMARY KEY, login TEXT);
    CREATE TABLE customer (id INTEGER PRIMARY KEY, email TEXT, rep INTEGER REFERENCES employee);
    CREATE TABLE purchase (id INTEGER PRIMARY KEY, buyer INTEGER REFERENCES customer, cents INTEGER);
    CREATE INDEX by_email ON customer (email); CREATE INDEX by_buyer ON purchase (buyer); BEGIN`);
  for (const table of Object.keys(COLUMNS) as (keyof ShopData)[]) {
    const insert = database.prepare(`INSERT INTO ${table} VALUES (?, ${COLUMNS[table].map(() => '?')})`);
    for (const row of data[table]) insert.run(row);
  }
  database.exec('COMMIT').close();
  return folder;
}
