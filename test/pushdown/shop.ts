import fc from 'fast-check';

/** A small shop with awkward values, as tables, as views on them, and as a typed schema. */

export const TEXTS = [
  'paid',
  'Paid',
  'paid ',
  'open',
  '',
  '10',
  '9',
  'a%b',
  'a_b',
  "it's",
  'é',
  'z',
  '😀',
  '～',
  'a\\b',
];
export const INTEGERS = [0, 1, -1, 2, 7, 10, 99, 100, 2147483647, -2147483648];
export const DECIMALS = ['0', '0.1', '0.2', '-0.3', '1', '1.5', '19.99', '1234567890.125'];
export const FLOATS = [0, 0.1, 0.2, -2.5, 1, 1e21, 5e-7, 0.30000000000000004];
export const DATES = ['1999-12-31', '2024-02-29', '2024-03-01', '2025-01-01'];
export const MOMENTS = ['2024-02-29T23:59:59.5', '2024-03-01T00:00:00', '2024-03-01T00:30:00', '2025-06-01T12:00:00'];

export type Row = Record<string, string | number | boolean | null>;
export type Tables = Record<'customer' | 'purchase' | 'tagging', Row[]>;
export type Kind = 'key' | 'integer' | 'text' | 'decimal' | 'float' | 'date' | 'moment' | 'boolean';

export const COLUMNS: Record<keyof Tables, Record<string, Kind>> = {
  customer: { id: 'key', name: 'text', country: 'text', joined: 'date', score: 'float' },
  purchase: {
    id: 'key',
    buyer: 'integer',
    status: 'text',
    cents: 'integer',
    price: 'decimal',
    placed: 'moment',
    paid: 'boolean',
  },
  tagging: { purchase: 'integer', tag: 'text' },
};
export const REQUIRED = ['name', 'status'];

export function randomTables(seed: number): Tables {
  const pick = <T>(values: readonly T[]) => fc.constantFrom(...values);
  const maybe = <T>(values: readonly T[]) => fc.option(pick(values), { freq: 5 });
  const rows = <T extends Row>(row: fc.Arbitrary<T>, count: number) => fc.sample(row, { seed, numRuns: count });
  // Ids of different lengths and signs, and links to nobody.
  const ids = (count: number) => Array.from({ length: count }, (_, i) => (i - 2) * (i % 3 ? 1 : 101));
  const [customers, purchases] = [ids(24), ids(90)];
  const customer = fc.record({
    name: pick(TEXTS),
    country: maybe(TEXTS.slice(0, 5)),
    joined: maybe(DATES),
    score: maybe(FLOATS),
  });
  const purchase = fc.record({
    buyer: maybe([...customers.slice(0, 18), 777]),
    status: pick(TEXTS),
    cents: maybe(INTEGERS),
    price: maybe(DECIMALS),
    placed: maybe(MOMENTS),
    paid: maybe([true, false]),
  });
  return {
    customer: rows(customer, customers.length).map((row, i) => ({ id: customers[i]!, ...row })),
    purchase: rows(purchase, purchases.length).map((row, i) => ({ id: purchases[i]!, ...row })),
    tagging: rows(fc.record({ purchase: pick(purchases.slice(0, 40)), tag: pick(TEXTS.slice(0, 6)) }), 80),
  };
}

export interface ViewText {
  /** The key of a view's query in the config. */
  language: 'sql' | 'cypher';
  select(table: string, columns: string[]): string;
  /** Casts, for a database that lacks a type. */
  casts?: Partial<Record<Kind, string>>;
}

export function viewsOf(table: keyof Tables, { language, select, casts = {} }: ViewText) {
  const view = (columns: string[], terms: string[]) => ({ [language]: select(table, columns), terms });
  if (table === 'tagging') return { tag: view(['purchase', 'tag'], ['ex:purchase/{purchase}', '{tag}']) };
  const subject = `ex:${table}/{id}`;
  const fields = Object.entries(COLUMNS[table]).filter(([name]) => name !== 'id');
  const object = (name: string, kind: Kind) =>
    name === 'buyer' ? 'ex:customer/{buyer}' : `{${name}}${casts[kind] ?? ''}`;
  return {
    [table]: view(['id'], [subject]),
    ...Object.fromEntries(fields.map(([name, kind]) => [name, view(['id', name], [subject, object(name, kind)])])),
  };
}

/** The same as DLGP facts. */
export function factsOf(table: keyof Tables, rows: Row[]) {
  const iri = (of: string, id: unknown) => `<http://example.org/${of}/${id}>`;
  const term = (name: string, kind: Kind, value: Row[string]) =>
    name === 'buyer'
      ? iri('customer', value)
      : kind === 'date' || kind === 'moment'
        ? `"${value}"^^xsd:${kind === 'date' ? 'date' : 'dateTime'}`
        : kind === 'text'
          ? JSON.stringify(value)
          : String(value).replace('+', '');
  return rows.flatMap((row) => {
    if (table === 'tagging') return `tag(${iri('purchase', row.purchase)}, ${JSON.stringify(row.tag)}).`;
    const fields = Object.entries(COLUMNS[table]).filter(([name]) => name !== 'id' && row[name] !== null);
    return [
      `${table}(${iri(table, row.id)}).`,
      ...fields.map(([name, kind]) => `${name}(${iri(table, row.id)}, ${term(name, kind, row[name]!)}).`),
    ];
  });
}

export const RULES = 'dear(P) :- cents(P, C), C >= 99.  bought(C, P) :- buyer(P, C).';

export const SCHEMA = `
  type Customer @class(predicate: "customer", language: "") {
    id: ID!
    name: String @property(predicate: "name")
    country: String @property(predicate: "country")
    joined: KbDate @property(predicate: "joined")
    score: Float @property(predicate: "score")
    purchases: [Purchase!]! @property(predicate: "buyer", inverse: true)
    bought: [Purchase!]! @property(predicate: "bought")
  }
  type Purchase @class(predicate: "purchase") {
    id: ID!
    status: String @property(predicate: "status")
    cents: Int @property(predicate: "cents")
    price: KbDecimal @property(predicate: "price")
    placed: KbDateTime @property(predicate: "placed")
    paid: Boolean @property(predicate: "paid")
    buyer: Customer @property(predicate: "buyer")
    tags: [String!]! @property(predicate: "tag")
    firstTag: String @property(predicate: "tag")
  }`;
