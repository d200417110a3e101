import { seeded } from '../generator.js';
import { COUNTRIES, FIRST_DAY, PURCHASES_EACH, STATUSES } from './shop.js';

/** What one request is about. Each query uses some of it. */
interface Constants {
  readonly customer: number;
  readonly status: string;
  readonly country: string;
  /** Leaves out at most 1% of the purchases. */
  readonly least: number;
  readonly most: number;
  readonly from: string;
  readonly to: string;
}

export interface AppQuery {
  readonly name: string;
  readonly kind: 'page' | 'aggregate';
  readonly bering: string;
  /** Absent where PostGraphile has no way to ask it. */
  readonly postgraphile?: string;
  /** For an aggregate on the purchases alone. */
  readonly handWritten?: { sql(constants: Constants): string; cypher(constants: Constants): string };
  /** Whether the peer gives its rows in any order. */
  readonly isUnordered?: boolean;
}

const TYPES: Readonly<Record<string, [bering: string, postgraphile: string]>> = {
  customer: ['ID!', 'Int!'],
  status: ['String!', 'String!'],
  country: ['String!', 'String!'],
  least: ['Int!', 'Int!'],
  most: ['Int!', 'Int!'],
  from: ['KbDateTime!', 'Datetime!'],
  to: ['KbDateTime!', 'Datetime!'],
};

export const QUERIES: readonly AppQuery[] = [
  {
    name: 'one customer with the 5 largest purchases',
    kind: 'page',
    bering: 'customer(id: $customer) { name purchases(orderBy: [{ cents: DESC }], first: 5) { cents status } }',
    postgraphile:
      'customerByRowId(rowId: $customer) { name purchasesByCustomerId(orderBy: [CENTS_DESC, ROW_ID_ASC], first: 5) { nodes { cents status } } }',
  },
  {
    name: "paid, by cents, first 20, with the customer's name",
    kind: 'page',
    bering: `purchaseList(where: { status: { eq: $status }, cents: { lte: $most } }, orderBy: [{ cents: DESC }], first: 20) {
      nodes { cents customer { name } } }`,
    postgraphile: `allPurchases(filter: { status: { equalTo: $status }, cents: { lessThanOrEqualTo: $most } }, orderBy: [CENTS_DESC, ROW_ID_ASC], first: 20) {
      nodes { cents customerByCustomerId { name } } }`,
  },
  {
    name: "of one country's customers, by cents, first 20",
    kind: 'page',
    bering: `purchaseList(where: { customer: { country: { eq: $country } } }, orderBy: [{ cents: DESC }], first: 20) { nodes { cents status } }`,
    postgraphile: `allPurchases(filter: { customerByCustomerId: { country: { equalTo: $country } } }, orderBy: [CENTS_DESC, ROW_ID_ASC], first: 20) {
      nodes { cents status } }`,
  },
  {
    name: "one day's, newest 20",
    kind: 'page',
    bering:
      'purchaseList(where: { placedAt: { gte: $from, lt: $to } }, orderBy: [{ placedAt: DESC }], first: 20) { nodes { placedAt cents } }',
    postgraphile: `allPurchases(filter: { placedAt: { greaterThanOrEqualTo: $from, lessThan: $to } }, orderBy: [PLACED_AT_DESC, ROW_ID_ASC], first: 20) {
      nodes { placedAt cents } }`,
  },
  {
    name: 'by status and then cents, first 20',
    kind: 'page',
    bering:
      'purchaseList(where: { cents: { gte: $least } }, orderBy: [{ status: ASC }, { cents: ASC }], first: 20) { nodes { status cents } }',
    postgraphile:
      'allPurchases(filter: { cents: { greaterThanOrEqualTo: $least } }, orderBy: [STATUS_ASC, CENTS_ASC, ROW_ID_ASC], first: 20) { nodes { status cents } }',
  },
  {
    name: '20 customers, each with their top 3',
    kind: 'page',
    bering: `customerList(where: { country: { eq: $country } }, first: 20) {
      nodes { name purchases(orderBy: [{ cents: DESC }], first: 3) { cents } } }`,
    postgraphile: `allCustomers(condition: { country: $country }, orderBy: [ROW_ID_ASC], first: 20) {
      nodes { name purchasesByCustomerId(orderBy: [CENTS_DESC, ROW_ID_ASC], first: 3) { nodes { cents } } } }`,
  },
  {
    name: 'count of one status',
    kind: 'aggregate',
    bering: 'purchaseAggregate(where: { status: { eq: $status } }) { count }',
    postgraphile: 'allPurchases(condition: { status: $status }) { totalCount }',
    handWritten: {
      sql: ({ status }) => `SELECT count(*) FROM purchase WHERE status = '${status}'`,
      cypher: ({ status }) => `MATCH (x:Purchase) WHERE x.status = '${status}' RETURN count(*)`,
    },
  },
  {
    name: 'sum by status',
    kind: 'aggregate',
    bering:
      'purchaseAggregate(where: { cents: { gte: $least } }) { groups(by: [{ status: true }]) { key { status } sum { cents } } }',
    postgraphile:
      'allPurchases(filter: { cents: { greaterThanOrEqualTo: $least } }) { groupedAggregates(groupBy: [STATUS]) { keys sum { cents } } }',
    handWritten: {
      sql: ({ least }) =>
        `SELECT status, sum(cents) FROM purchase WHERE cents >= ${least} GROUP BY status ORDER BY status`,
      cypher: ({ least }) =>
        `MATCH (x:Purchase) WHERE x.cents >= ${least} RETURN x.status AS status, sum(x.cents) ORDER BY status`,
    },
    isUnordered: true,
  },
  {
    name: "sum by the customer's country",
    kind: 'aggregate',
    bering: `purchaseAggregate(where: { cents: { gte: $least } }) {
      groups(by: [{ customer: { country: true } }]) { key { customer { country } } sum { cents } } }`,
  },
];

/** Equal seeds give equal series. */
export function constantsFor(purchases: number, seed: number): () => Constants {
  const random = seeded(seed);
  const below = (count: number): number => Math.floor(random() * count);
  return () => {
    const minute = below(purchases - 1440);
    const [from, to] = [minute, minute + 1440].map((at) =>
      new Date(Date.parse(FIRST_DAY) + at * 60_000).toJSON().slice(0, 19),
    );
    const [status, country] = [STATUSES[below(STATUSES.length)]!, `C${below(COUNTRIES)}`];
    return {
      customer: below(purchases / PURCHASES_EACH) + 1,
      status,
      country,
      least: below(1000),
      most: 99_000 + below(1000),
      from: from!,
      to: to!,
    };
  };
}

/** Makes request bodies. `customers` is what Bering's ids start with, and is absent for PostGraphile. */
export function bodyMaker(text: string, customers: string | undefined): (constants: Constants) => string {
  const names = [...new Set([...text.matchAll(/\$(\w+)/g)].map(([, name]) => name as keyof Constants))];
  const query = `query (${names.map((name) => `$${name}: ${TYPES[name]![customers ? 0 : 1]}`).join(', ')}) { ${text} }`;
  return (constants) => {
    const valueOf = (name: keyof Constants): unknown =>
      name === 'customer' && customers ? customers + constants[name] : constants[name];
    return JSON.stringify({ query, variables: Object.fromEntries(names.map((name) => [name, valueOf(name)])) });
  };
}

/** The scalars of a reply in order, spelled alike whoever gave them. */
export function leavesOf(value: unknown): string[] {
  if (typeof value === 'object' && value !== null && !('low' in value)) return Object.values(value).flatMap(leavesOf);
  return [String(value).replace(/(T\d\d:\d\d:\d\d)\.0+$/, '$1')];
}
