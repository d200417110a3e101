import { scratch } from '../support/scratch.js';

export const CLERK_TOKEN = 'the-token-of-a-clerk';
export const JWT_SECRET = 'a secret of at least thirty-two characters';

const COUNTRIES = ['Peru', 'Norway', 'Kenya'];
const customers = Array.from(
  { length: 30 },
  (_, i) => `(${i + 1}, 'Customer ${String(i + 1).padStart(2, '0')}', '${COUNTRIES[i % 3]}')`,
);
// More than any page holds, with the last ones all in one country, and none in March.
const purchases = Array.from({ length: 1200 }, (_, i) => {
  const placed = `2024-0${[1, 2, 4, 5][i % 4]}-${String(1 + (i % 28)).padStart(2, '0')} ${i % 5 ? '12' : '00'}:30:00`;
  return `(${i + 1}, ${i < 1000 ? 1 + ((i * 7) % 30) : 3}, '${placed}', ${(i % 97) + 0.25})`;
});

/** The same for SQLite and PostgreSQL. */
export const SHOP_SQL = `
  CREATE TABLE customer (id integer PRIMARY KEY, name text NOT NULL, country text NOT NULL);
  CREATE TABLE purchase (id integer PRIMARY KEY, customer_id integer NOT NULL REFERENCES customer,
    placed_at timestamp NOT NULL, total numeric(8, 2) NOT NULL);
  INSERT INTO customer VALUES ${customers}; INSERT INTO purchase VALUES ${purchases};`;

/** What the graph adds: the first ten customers are loyal, and the next five new. */
export const GRAPH_FACTS = `segment(loyal). label(loyal, "Loyal"). segment(fresh). label(fresh, "New").
  ${customers
    .slice(0, 15)
    .map((_, i) => `inSegment(<http://example.org/shop/customer/${i + 1}>, ${i < 10 ? 'loyal' : 'fresh'}).`)
    .join(' ')}`;

const SCHEMA = `
type Customer @class(predicate: "customer") {
  id: ID!
  name: String @property(predicate: "name")
  country: String @property(predicate: "country")
  segment: Segment @property(predicate: "inSegment")
  purchases: [Purchase!]! @property(predicate: "buyer", inverse: true)
}
type Purchase @class(predicate: "purchase") {
  id: ID!
  placedAt: KbDateTime @property(predicate: "placedAt")
  total: KbDecimal @property(predicate: "total")
  customer: Customer @property(predicate: "buyer")
}
type Segment @class(predicate: "segment") {
  id: ID!
  label: String @property(predicate: "label")
  discount: Float @property(predicate: "discount")
  customers: [Customer!]! @property(predicate: "inSegment", inverse: true)
}`;

/** A project over the shop's tables and a graph, given the settings of the two stores. */
export function shopProject(tables: object, graph: object, more: object = {}) {
  const view = (table: string, column?: string, term = `{${column}}`) => ({
    sql: `SELECT id${column ? `, ${column}` : ''} FROM ${table}`,
    terms: [`shop:${table}/{id}`, ...(column ? [term] : [])],
  });
  const views = {
    customer: view('customer'),
    name: view('customer', 'name'),
    country: view('customer', 'country'),
    purchase: view('purchase'),
    placedAt: view('purchase', 'placed_at', '{placed_at}^^xsd:dateTime'),
    total: view('purchase', 'total'),
    buyer: view('purchase', 'customer_id', 'shop:customer/{customer_id}'),
  };
  const config = {
    schema: 'schema.graphql',
    prefixes: { shop: 'http://example.org/shop/' },
    defaultStore: 'graph',
    stores: { tables: { ...tables, readOnly: true, views }, graph },
    access: {
      roles: { guest: {}, clerk: { token: CLERK_TOKEN, deny: ['total'] } },
      anonymous: 'guest',
      jwt: { secret: JWT_SECRET },
    },
    ...more,
  };
  return scratch({ 'bering.yaml': JSON.stringify(config), 'schema.graphql': SCHEMA });
}
