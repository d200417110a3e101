import fc from 'fast-check';
import { DATES, DECIMALS, FLOATS, INTEGERS, MOMENTS, TEXTS } from './shop.js';

/** Random typed and SPARQL queries on the shop. */

const pick = <T>(...values: T[]) => fc.constantFrom(...values);
const quoted = (values: readonly unknown[]) => values.map((value) => JSON.stringify(String(value)));
const some = (item: fc.Arbitrary<string>, least: number, most: number, separator = ' ') =>
  fc.array(item, { minLength: least, maxLength: most }).map((items) => items.join(separator));
const text = (strings: TemplateStringsArray, ...parts: fc.Arbitrary<string | number>[]) =>
  fc.tuple(...parts).map((values) => strings.reduce((whole, piece, i) => whole + values[i - 1] + piece));
const optional = (part: fc.Arbitrary<string>) => fc.oneof(fc.constant(''), part);

const INSTANTS = [...MOMENTS, '2024-03-01T01:00:00+01:00', '2024-03-01T00:30:00Z'];

function filter(values: readonly string[], more: string[] = []) {
  const value = pick(...values);
  return fc.oneof(
    text`{ ${pick('eq', 'ne', ...more)}: ${value} }`,
    text`{ ${pick('in', 'notIn')}: [${some(value, 0, 3)}] }`,
    text`{ isNull: ${pick('true', 'false')} }`,
    ...(more.length ? [text`{ ${pick('gt', 'gte')}: ${value}, ${pick('lt', 'lte')}: ${value} }`] : []),
  );
}

const ORDERED = ['lt', 'lte', 'gt', 'gte'];
const words = filter(quoted([...TEXTS, 'a', 'p', '%']), [...ORDERED, 'contains', 'startsWith', 'endsWith']);
const ids = (table: string) =>
  filter(quoted([-1, 0, 2, 3, 101, 5, 'x'].map((id) => `http://example.org/${table}/${id}`)));

const where = fc.letrec<{ customer: string; purchase: string }>((tie) => {
  const nested = (self: fc.Arbitrary<string>) => [
    text`{ or: [${some(self, 1, 3)}] }`,
    text`{ and: [${some(self, 2, 2)}] }`,
    text`{ not: ${self} }`,
  ];
  const depth = { maxDepth: 3, depthIdentifier: 'where' };
  return {
    customer: fc.oneof(
      depth,
      fc.oneof(
        text`{ ${pick('name', 'country')}: ${words} }`,
        text`{ joined: ${filter(quoted(DATES), ORDERED)} }`,
        text`{ score: ${filter(FLOATS.map(String), ORDERED)} }`,
        text`{ id: ${ids('customer')} }`,
      ),
      text`{ ${pick('purchases', 'purchases', 'bought')}: { ${pick('some', 'none', 'every')}: ${tie('purchase')} } }`,
      fc.oneof(...nested(tie('customer'))),
    ),
    purchase: fc.oneof(
      depth,
      fc.oneof(
        text`{ status: ${words} }`,
        text`{ cents: ${filter(INTEGERS.map(String), ORDERED)} }`,
        text`{ price: ${filter(quoted([...DECIMALS, '0.15']), ORDERED)} }`,
        text`{ placed: ${filter(quoted(INSTANTS), ORDERED)} }`,
        text`{ paid: ${filter(['true', 'false'])} }`,
        text`{ tags: { ${pick('some', 'none', 'every')}: ${words} } }`,
        text`{ buyer: { isNull: ${pick('true', 'false')} } }`,
      ),
      text`{ buyer: ${tie('customer')} }`,
      fc.oneof(...nested(tie('purchase'))),
    ),
  };
});

const PATHS = {
  customer: ['id', 'name', 'country', 'joined', 'score'],
  purchase: [
    'id',
    'status',
    'cents',
    'cents',
    'price',
    'placed',
    'paid',
    'firstTag',
    'buyer.id',
    'buyer.country',
    'buyer.score',
  ],
};
type Type = keyof typeof PATHS;

const input = (path: string, leaf: string) =>
  path.split('.').reduceRight((inner, name) => `{ ${name}: ${inner} }`, leaf);
const output = (path: string) => path.split('.').reduceRight((inner, name) => `${name} { ${inner} }`);
const direction = pick('ASC', 'DESC');
const orderBy = (type: Type) =>
  some(
    fc.tuple(pick(...PATHS[type]), direction).map(([path, to]) => input(path, to)),
    0,
    2,
  );
const filtered = (type: Type) => text`where: ${fc.oneof(fc.constant('{}'), where[type], where[type])}`;
const first = pick(0, 1, 3, 3, 7, 200);

function aggregate(type: Type) {
  const numbers = type === 'purchase' ? ['cents', 'price', 'buyer.score'] : ['score'];
  const figure = fc.oneof(
    fc.tuple(pick('sum', 'avg'), pick(...numbers)),
    fc.tuple(pick('min', 'max'), pick(...PATHS[type])),
  );
  const figures = some(
    figure.map(([measure, path]) => `${measure} { ${output(path)} }`),
    0,
    2,
  );
  const sort = fc.oneof(
    text`{ count: ${direction} }`,
    fc.tuple(figure, direction).map(([[measure, path], to]) => `{ ${measure}: ${input(path, to)} }`),
  );
  const groups = fc
    .tuple(fc.uniqueArray(pick(...PATHS[type]), { minLength: 1, maxLength: 2 }), figures, optional(sort), first)
    .map(
      ([by, shown, order, count]) =>
        `groups(by: [${by.map((path) => input(path, 'true'))}], orderBy: [${order}], first: ${count}) { key { ${by.map(output).join(' ')} } count ${shown} }`,
    );
  return text`(${filtered(type)}) { count ${figures} ${optional(groups)} }`;
}

const PURCHASE = 'id status cents price placed paid buyer { name joined }';
const SELECTIONS = {
  purchase: fc.oneof(
    fc.constant(PURCHASE),
    text`id firstTag tags(orderBy: ${direction}, first: ${first}) buyer { id score }`,
  ),
  customer: text`id name country joined score ${fc.oneof(
    fc.constant(''),
    text`${pick('purchases', 'bought')}(${filtered('purchase')}, orderBy: [${orderBy('purchase')}], first: ${first}) { ${fc.constant(PURCHASE)} }`,
    text`purchasesAggregate${aggregate('purchase')}`,
  )}`,
};

/** Each takes `$after`, and calls its root field `result`. */
export const typedQuery = pick<Type>('customer', 'purchase', 'purchase').chain((type) =>
  fc.oneof(
    {
      weight: 2,
      arbitrary: text`query ($after: String) { result: ${fc.constant(type)}List(${filtered(type)}, orderBy: [${orderBy(type)}], first: ${first}, offset: ${pick(0, 0, 2)}, after: $after) {
        ${pick('', 'totalCount')} pageInfo { hasNextPage endCursor } nodes { ${SELECTIONS[type]} } } }`,
    },
    text`{ result: ${fc.constant(type)}Aggregate${aggregate(type)} }`,
  ),
);

const CONSTANTS: Record<string, string[]> = {
  '?status': quoted(TEXTS),
  '?cents': [...INTEGERS.map(String), '1.5', '"7"'],
  '?price': DECIMALS,
  '?placed': INSTANTS.map((moment) => `"${moment}"^^xsd:dateTime`),
  '?country': [...quoted(TEXTS.slice(0, 5)), '10', '"paid"@en'],
  '?score': FLOATS.slice(0, 5).map(String),
};

const comparison = pick(...Object.keys(CONSTANTS)).chain((name) => {
  const [variable, constant] = [fc.constant(name), pick(...CONSTANTS[name]!)];
  return fc.oneof(
    { weight: 4, arbitrary: text`${variable} ${pick('=', '!=', '<', '<=', '>', '>=')} ${constant}` },
    text`${variable} IN (${some(constant, 1, 3, ', ')})`,
    text`BOUND(${variable})`,
    pick(
      'STRSTARTS(?status, "pa")',
      'STRENDS(?status, "b")',
      'CONTAINS(?country, "ai")',
      '?cents < ?price',
      '?status = ?country',
      'STRLEN(?status) > 2',
    ),
  );
});
const condition = fc.oneof(
  comparison,
  text`!(${comparison})`,
  text`(${comparison}) ${pick('&&', '||')} !(${comparison})`,
);
const part = (pattern: string) => pick(pattern, pattern, `OPTIONAL { ${pattern} }`, '');

const pattern = text`${pick('?p a <purchase> ; <status> ?status .', '?p <status> ?status .', '?p a <dear> ; <status> ?status .')}
  ${part('?p <cents> ?cents .')} ${part('?p <price> ?price .')} ${part('?p <placed> ?placed .')}
  ${part('?p <buyer> ?c . ?c <country> ?country ; <score> ?score .')}
  ${pick('', '', '?p <tag> ?tag .', 'OPTIONAL { ?p <tag> ?tag FILTER(?tag != "paid") }', 'FILTER NOT EXISTS { ?p <tag> "paid" }', 'FILTER EXISTS { ?p <tag> ?any }', '{ ?p <tag> ?tag } UNION { ?p <status> ?tag }')}
  ${some(text`FILTER(${condition})`, 0, 2)}`;

const variable = pick('?status', '?cents', '?price', '?placed', '?country', '?score', '?c', '?tag');

/** `isOrdered` tells whether the order of its rows is fixed. */
export const sparqlQuery = fc.oneof(
  text`SELECT ${pick('', 'DISTINCT')} ${pick('*', '?status ?country', '?c')} { ${pattern} }`.map((query) => ({
    query,
    isOrdered: false,
  })),
  text`SELECT ?p ?status ?cents ?country { ${pattern} } ORDER BY ${some(text`${direction}(${variable})`, 1, 2)} LIMIT ${first} OFFSET ${pick(0, 0, 2)}`.map(
    (query) => ({ query, isOrdered: true }),
  ),
  fc
    .tuple(optional(variable), pick('SUM', 'AVG', 'MIN', 'MAX', 'COUNT'), pick('', '', 'DISTINCT'), variable, pattern)
    .map(([key, measure, distinct, of, body]) => ({
      query: `SELECT ${key} (COUNT(*) AS ?n) (${measure}(${distinct} ${of}) AS ?figure) { ${body} } ${key && `GROUP BY ${key}`}`,
      isOrdered: false,
    })),
);
