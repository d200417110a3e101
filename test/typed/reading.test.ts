import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import Database from 'better-sqlite3';
import { scratch } from '../support/scratch.js';
import { serve, threeStores } from './project.js';

const WORDS = ['a', 'A', 'a ', 'b', '～', '😀'];
const folder = scratch({
  'bering.yaml': threeStores(
    ['name', 'big', 'day', 'motto'],
    ['owns', 'size', 'secret'],
    `  shop:
    kind: sqlite
    path: shop.sqlite
    readOnly: true
    views:
      line: { sql: 'SELECT sale, position FROM line', terms: ['<line/{sale}/{position}>'] }
      lineThing: { sql: 'SELECT sale, position, thing FROM line', terms: ['<line/{sale}/{position}>', '{thing}'] }
      lineWord: { sql: 'SELECT sale, position, word FROM line', terms: ['<line/{sale}/{position}>', '{word}'] }
rules: [rules.dlgp]
access:
  anonymous: guest
  roles:
    guest: { deny: [secret, line] }
limits: { maxRows: 500 }`,
  ),
  'rules.dlgp': 'person(P) :- owns(P, T). owner(T, P) :- owns(P, T). friend(P, F), person(F) :- hermit(P).',
  'schema.graphql': `
    enum Colour { RED green }
    type Thing @class(predicate: "thing") {
      id: ID!
      name: String @property(predicate: "name")
      size: Int @property(predicate: "size")
      big: KbBigInt @property(predicate: "big")
      exact: KbDecimal @property(predicate: "big")
      day: KbDate @property(predicate: "day")
      colour: Colour @property(predicate: "colour")
      any: [KbTerm!]! @property(predicate: "any")
      raw: KbJSON @property(predicate: "raw")
      mottos: [String!]! @property(predicate: "motto")
      french: String @property(predicate: "motto", language: "fr")
      secret: Int @property(predicate: "secret")
      owner: Person @property(predicate: "owner")
      lines: [Line!]! @property(predicate: "lineThing", inverse: true)
    }
    type Person @class(predicate: "person") {
      id: ID!
      name: String! @property(predicate: "name")
      things: [Thing!]! @property(predicate: "owns")
      friends: [Person!]! @property(predicate: "friend")
      small: [Thing!]! @derived(query: "?(P, T) :- owns(P, T), size(T, S), S < 5, not colour(T, green).")
      spies: [Thing!]! @derived(query: "?(P, T) :- owns(P, T), secret(T, _).")
    }
    type Line @class(predicate: "line") {
      id: ID!
      thing: Thing @property(predicate: "lineThing")
      word: String @property(predicate: "lineWord")
    }
    type Odd @class(predicate: "odd") {
      id: ID!
      size: Int @property(predicate: "size")
      sizes: [Int] @property(predicate: "size")
    }
    type Many @class(predicate: "many") { id: ID! }`,
});
const shop = new Database(join(folder, 'shop.sqlite'));
shop.exec('CREATE TABLE line (sale, position, thing, word TEXT COLLATE NOCASE, PRIMARY KEY (sale, position))');
[0, null, '', 0, 9007199254740993n, 404].forEach((thing, i) =>
  shop.prepare('INSERT INTO line VALUES (?, ?, ?, ?)').run(BigInt(i >> 1), BigInt(i & 1), thing, WORDS[i]),
);
shop.close();

const { data, error, gateway } = await serve(
  folder,
  `thing(0), name(0, "zero"), size(0, 0), thing(""), name("", "empty"), thing(false), name(false, "").
   thing(9007199254740993), name(9007199254740993, "huge"), big(9007199254740993, 9007199254740993).
   thing(cup), name(cup, "Cup"), size(cup, 2), colour(cup, "RED"), big(cup, 9007199254740992), secret(cup, 7).
   day(cup, "2024-02-29"^^xsd:date), motto(cup, "Paris"@fr), motto(cup, "Paris"@en), motto(cup, "Rome").
   raw(cup, "00FF"^^xsd:hexBinary), any(cup, 1), any(cup, "1"), any(cup, <1>).
   thing(pot), name(pot, "Pot"), size(pot, 3), colour(pot, green), day(pot, "2023-12-31"^^xsd:date).
   thing(Blank), name(Blank, "blank").
   owns(ann, cup), owns(ann, pot), name(ann, "Ann"), hermit(ann), owns(nameless, 0).
   odd(text), size(text, "large"), odd(two), size(two, 5), size(two, 4), odd(7), odd("7").
   ${Array.from({ length: 501 }, (_, i) => `many(m${i}).`).join(' ')}`,
);
const idsOf = async (list: string) =>
  (await data(`{ list: ${list} { nodes { id } } }`)).list.nodes.map(({ id }: { id: string }) => id);

describe('keys', () => {
  test('0, "", false and a 64-bit integer are ordinary ids', async () => {
    for (const [id, name] of Object.entries({ 0: 'zero', '': 'empty', false: '', '9007199254740993': 'huge' }))
      assert.deepEqual(await data('query ($id: ID!) { thing(id: $id) { id name } }', { id }), { thing: { id, name } });
    assert.deepEqual(await data('{ a: thing(id: "9007199254740992") { id } b: thing(id: "ann") { name } }'), {
      a: null,
      b: null,
    });
  });

  test('rows find their parents by key, and a NULL key loses only its own match', async () => {
    const { lineList } = await data('{ lineList { nodes { id thing { name } } } }');
    assert.deepEqual(
      lineList.nodes.map(({ id, thing }: any) => `${id} ${thing?.name}`),
      ['0/0 zero', '0/1 undefined', '1/0 empty', '1/1 zero', '2/0 huge', '2/1 undefined'].map((end) => `line/${end}`),
    );
    assert.deepEqual(await data('{ thing(id: 0) { lines { id } } }'), {
      thing: { lines: [{ id: 'line/0/0' }, { id: 'line/1/1' }] },
    });
  });

  test('every id that is shown can be asked for again, that of a blank node too', async () => {
    const ids = await idsOf('thingList');
    assert.equal(ids.length, 7);
    for (const id of ids)
      assert.deepEqual(await data('query ($id: ID!) { thing(id: $id) { id } }', { id }), { thing: { id } });
  });

  test('an id that two objects share gives a warning', async () => {
    const { extensions } = await gateway.request('{ odd(id: 7) { id } }');
    assert.match(String(extensions?.['warnings']), /Several objects of type Odd have the id "7"/);
  });
});

describe('values', () => {
  test('64-bit integers keep every digit in filters, orders and sums', async () => {
    assert.deepEqual(await idsOf('thingList(where: { big: { gt: 9007199254740992 } })'), ['9007199254740993']);
    assert.deepEqual(await idsOf('thingList(orderBy: { big: DESC }, first: 2)'), ['9007199254740993', 'cup']);
    assert.deepEqual((await data('{ thingAggregate { sum { big } avg { exact } max { big } } }')).thingAggregate, {
      sum: { big: '18014398509481985' },
      avg: { exact: '9007199254740992.5' },
      max: { big: '9007199254740993' },
    });
  });

  test('dates, enums, languages and terms', async () => {
    assert.deepEqual((await data('{ thing(id: "cup") { day colour mottos french any } }')).thing, {
      day: '2024-02-29',
      colour: 'RED',
      mottos: ['Paris', 'Rome'],
      french: 'Paris',
      any: ['<1>', '1', '"1"'],
    });
    assert.deepEqual(await idsOf('thingList(where: { day: { lt: "2024-01-01" } })'), ['pot']);
    assert.deepEqual(await idsOf('thingList(where: { day: { eq: "2024-02-29" } })'), ['cup']);
    assert.deepEqual(await idsOf('thingList(where: { colour: { in: [RED, green] } })'), ['cup', 'pot']);
    assert.deepEqual(await idsOf('thingList(where: { mottos: { some: { eq: "Paris" } } })'), ['cup']);
    assert.deepEqual(await idsOf('thingList(where: { raw: { eq: "00FF" } })'), ['cup']);
    assert.deepEqual(await idsOf('thingList(where: { french: { eq: "Rome" } })'), []);
  });

  test("text compares by code point, whatever the column's collation", async () => {
    const words = async (args: string) =>
      (await data(`{ lineList(${args}) { nodes { word } } }`)).lineList.nodes.map(({ word }: any) => word);
    assert.deepEqual(await words('orderBy: { word: ASC }'), ['A', 'a', 'a ', 'b', '～', '😀']);
    assert.deepEqual(await words('orderBy: { word: DESC }, first: 1'), ['😀']);
    assert.deepEqual(await words('where: { word: { eq: "a" } }'), ['a']);
    assert.deepEqual(await words('where: { word: { startsWith: "A" } }'), ['A']);
    assert.deepEqual(await words('where: { word: { gt: "～" } }'), ['😀']);
    assert.deepEqual(await words('where: { word: { lt: "a" } }'), ['A']);
  });

  test('a value of the wrong type fails that value alone', async () => {
    const reply = await gateway.request('{ odd(id: "text") { id size sizes } }');
    assert.deepEqual(reply.data, { odd: { id: 'text', size: null, sizes: [null] } });
    assert.deepEqual(
      reply.errors?.map(({ path }: any) => path),
      [
        ['odd', 'size'],
        ['odd', 'sizes', 0],
      ],
    );
    assert.match(reply.errors![0]!.message, /Odd.size of text is "large", which does not fit the type Int/);
    assert.match((await error('{ oddAggregate { sum { size } } }')).message, /not a number/);
  });

  test('a missing value that the schema requires nulls its object', async () => {
    const reply = await gateway.request('{ thing(id: 0) { name owner { name } } }');
    assert.deepEqual(reply.data, { thing: { name: 'zero', owner: null } });
    assert.match(reply.errors![0]!.message, /Person.name of nameless has no value/);
  });

  test('of several values a to-one field shows the least, with a warning', async () => {
    const reply = await gateway.request('{ odd(id: "two") { size } }');
    assert.deepEqual(reply.data, { odd: { size: 4 } });
    assert.match(String(reply.extensions?.['warnings']), /Odd.size has several values/);
  });
});

describe('documents', () => {
  test('aliases, fragments and __typename change nothing else', async () => {
    const reply = await data(
      `query ($no: Boolean = false) {
        person(id: "ann") {
          __typename id: name name: id level: name __proto__: name ...More
          a: things(first: 1) { size } b: things(orderBy: { size: DESC }) { size } c: name @include(if: $no)
        }
        page: thingList(where: { size: { gt: 0 } }) { __typename totalCount: nodes { id } nodes: totalCount x: nodes { name } }
      }
      fragment More on Person { a: things(first: 1) { ... on Thing { then: name t: __typename } } }`,
    );
    assert.equal(
      JSON.stringify(reply),
      JSON.stringify({
        person: {
          __typename: 'Person',
          id: 'Ann',
          name: 'ann',
          level: 'Ann',
          ['__proto__']: 'Ann',
          a: [{ then: 'Cup', t: 'Thing', size: 2 }],
          b: [{ size: 3 }, { size: 2 }],
        },
        page: {
          __typename: 'ThingPage',
          totalCount: [{ id: 'cup' }, { id: 'pot' }],
          nodes: 2,
          x: [{ name: 'Cup' }, { name: 'Pot' }],
        },
      }),
    );
  });

  test('one document follows its variables', async () => {
    const query = 'query ($n: Int, $s: Boolean!) { person(id: "ann") { things(first: $n) { id name @skip(if: $s) } } }';
    assert.deepEqual((await data(query, { n: 1, s: true })).person.things, [{ id: 'cup' }]);
    assert.deepEqual((await data(query, { n: 1, s: false })).person.things, [{ id: 'cup', name: 'Cup' }]);
    assert.deepEqual((await data(query, { s: true })).person.things, [{ id: 'cup' }, { id: 'pot' }]);
  });

  test('a document that is known already gets the same reply as a new one', async () => {
    const accepts = [
      '*/*',
      'application/json',
      'application/graphql-response+json, application/json',
      'text/event-stream',
      'text/plain',
    ];
    const extras = [
      {},
      { variables: { id: 'text' } },
      { variables: { id: [] } },
      { variables: 1 },
      { operationName: 'None' },
      { other: 1 },
    ];
    let count = 0;
    for (const accept of accepts)
      for (const extra of extras) {
        const query = `query ($id: ID = "two") { odd(id: $id) { size } } # ${count++}`;
        const send = async (body: object) => {
          const headers = { accept, 'content-type': 'application/json' };
          const reply = await fetch(`${gateway.url}/graphql`, { method: 'POST', headers, body: JSON.stringify(body) });
          return [reply.status, reply.headers.get('content-type'), await reply.text()];
        };
        const first = await send({ query, ...extra });
        await send({ query });
        assert.deepEqual(await send({ query, ...extra }), first);
      }
  });

  test('bad arguments are refused with their cause', async () => {
    const { thingList } = await data('{ thingList(first: 1) { pageInfo { endCursor } } }');
    for (const [args, message] of [
      ['first: -1', /cannot be negative/],
      ['after: "nonsense"', /not the endCursor/],
      [`after: "${thingList.pageInfo.endCursor}", orderBy: { name: ASC }`, /another orderBy/],
      ['orderBy: { name: ASC, size: ASC }', /its own entry/],
      ['where: { name: { eq: null } }', /use isNull/],
      ['where: { day: { eq: "2023-02-29" } }', /KbDate cannot represent/],
    ] as const) {
      const refusal = await error(`{ thingList(${args}) { nodes { id } } }`);
      assert.match(refusal.message, message);
      assert.equal(refusal.code, 'BAD_INPUT');
    }
    assert.match(
      (await error('{ thingAggregate { groups(by: { size: true }) { key { name } } } }')).message,
      /"by" does not name/,
    );
  });

  test('a list is never cut short in silence', async () => {
    assert.equal((await error('{ manyList { nodes { id } } }')).code, 'LIMIT_EXCEEDED');
    assert.equal((await idsOf('manyList(first: 500)')).length, 500);
    assert.deepEqual(await data('{ manyList { totalCount } }'), { manyList: { totalCount: 501 } });
  });
});

describe('rules and roles', () => {
  test('lookups that arrive together keep to their own roles', async () => {
    const query = '{ line(id: "line/0/0") { word } }';
    const admins = Array.from({ length: 20 }, (_, i) => i % 3 === 0);
    const replies = await Promise.all(admins.map((admin) => gateway.request(query, undefined, { admin })));
    assert.deepEqual(
      replies,
      admins.map((admin) => ({ data: { line: admin ? { word: 'a' } : null } })),
    );
  });

  test('classes and fields follow rules, and never show what rules invent', async () => {
    assert.deepEqual(await idsOf('personList'), ['ann', 'nameless']);
    assert.deepEqual((await data('{ thing(id: "pot") { owner { name friends { id } small { id } } } }')).thing, {
      owner: { name: 'Ann', friends: [], small: [{ id: 'cup' }] },
    });
    assert.deepEqual(await idsOf('personList(where: { friends: { some: {} } })'), ['ann']);
  });

  test('what a role may not see is absent from fields, filters, orders and figures', async () => {
    const query = `{
      thing(id: "cup") { secret owner { spies { id } } } line(id: "line/0/0") { word } zero: thing(id: 0) { lines { id } }
      found: thingList(where: { secret: { gt: 0 } }) { totalCount }
      top: thingList(where: { size: { gt: 0 } }, orderBy: { secret: ASC }, first: 1) { nodes { id } }
      thingAggregate { max { secret } }
    }`;
    const flat = (reply: unknown) => JSON.stringify(reply).replace(/"\w+":|[{}"]/g, '');
    assert.equal(flat(await data(query)), '7,[cup],a,[line/0/0,line/1/1],1,[pot],7');
    assert.equal(flat((await gateway.request(query)).data), 'null,[],null,[],0,[cup],null');
  });
});
