import assert from 'node:assert/strict';
import { before, describe, it, mock } from 'node:test';
import fc from 'fast-check';
import { Connection } from '../../../src/connectors/neo4j/connection.js';
import { XSD, atomText, typedTerm, variablesOf, type Atom } from '../../../src/logic/index.js';
import { Deadline, OfferWithdrawn, tuplesOf, type Store, type ViewDefinition } from '../../../src/store/index.js';
import { nativeJoin } from '../../support/offers.js';
import { batchOf, collect, homomorphisms, lookUp, sorted } from '../conformance.js';
import type { TestedServer } from './tested-server.js';

const GRAPH = [
  'CREATE CONSTRAINT FOR (p:Person) REQUIRE p.id IS UNIQUE',
  'CREATE INDEX FOR (m:Movie) ON (m.title, m.year)',
  `CREATE (a:Person {id: 1, name: 'Ann'}), (b:Person {id: '2', name: 'Bo'}), (c:Person {id: 2.0, name: 'ann '}),
    (d:Person {id: 0, name: ''}), (:Person {name: 'No key'}), (e:Person {id: 9007199254740993}),
    (m:Movie {title: 'Up', year: 2009}), (n:Movie {title: 'Up', year: 1984}),
    (a)-[:KNOWS]->(b), (a)-[:KNOWS]->(b), (c)-[:KNOWS]->(a), (b)-[:KNOWS]->(d), (d)-[:KNOWS]->(d), (a)-[:KNOWS]->(c),
    (a)-[:ACTED_IN]->(m), (b)-[:ACTED_IN]->(m), (b)-[:ACTED_IN]->(n)`,
  "UNWIND range(100, 400) AS i CREATE (:Person {id: i}), (:Movie {title: 'Film ' + i, year: i})",
  `UNWIND [0, '', false, 1.5, -0.0, 0.0 / 0.0, 9007199254740993, '😀', date('2024-02-29'), [1, 2], ['a'], duration('PT36H'),
    datetime('2024-06-01T12:00[Europe/Paris]'), localdatetime('2024-06-01T12:00:00.5'), time('12:00Z'), point({x: 1, y: 2}), $bytes] AS v
    CREATE (:Odd {v: v})`,
  'CALL db.awaitIndexes()',
];
const person = (id: unknown) => `<http://example.org/person/${id}>`;
const PERSON = person('{id}');
const binary = (name: string) => ({ name, arity: 2 });

const VIEWS: ViewDefinition[] = [
  { name: 'name', query: 'MATCH (p:Person) RETURN p.id AS id, p.name AS name;', terms: [PERSON, '{name}'] },
  {
    name: 'knows',
    query: 'MATCH (a:Person)-[:KNOWS]->(b:Person) // RETURN nothing\nRETURN DISTINCT a.id AS id, b.id AS other',
    terms: [PERSON, person('{other}')],
  },
  { name: 'knowsId', query: 'MATCH (a:Person)-[:KNOWS]->(b:Person) RETURN a.id, b.id' },
  { name: 'movie', query: 'MATCH (m:Movie) RETURN m.title AS title, m.year AS year ORDER BY year' },
  { name: 'byNode', query: 'MATCH (n:Person) RETURN elementId(n) AS id, n.name AS value', terms: [PERSON, '{value}'] },
  { name: 'roles', query: 'MATCH (p:Person)-[:ACTED_IN]->(m) RETURN p.name AS name, count(m) AS roles' },
  { name: 'oldest', query: 'MATCH (m:Movie) WHERE m.year > 1000 RETURN m.title AS t, m.year AS y ORDER BY y LIMIT 1' },
  {
    name: 'called',
    query: `MATCH (p:Person) WHERE p.name <> 'UNION RETURN' RETURN 'person' AS kind, p.name AS text
      UNION MATCH (m:Movie) WITH m WHERE m.year > 1000 RETURN 'movie' AS kind, m.title AS text`,
  },
  {
    name: 'idAsNumber',
    query: 'MATCH (p:Person) RETURN p.name AS name, p.id AS id',
    terms: ['{name}', '{id}^^xsd:integer'],
  },
  { name: 'odd', query: 'MATCH (n:Odd) RETURN n.v AS v' },
  { name: 'upTo', query: 'UNWIND range(1, $top) AS i RETURN $top AS top, i', requires: ['top'] },
  { name: 'label', query: 'CALL db.labels()' },
  { name: 'unique', query: 'SHOW CONSTRAINTS YIELD labelsOrTypes, properties RETURN labelsOrTypes, properties' },
  { name: 'node', query: 'MATCH (p:Person) RETURN p' },
  { name: 'failing', query: 'MATCH (m:Movie) RETURN 1 / (m.year - 2009) AS x' },
];

export function viewTests({ cypher, planOf, open }: TestedServer) {
  describe('views on a graph made with plain Cypher', () => {
    let store: Store;
    before(async () => {
      for (const statement of GRAPH) await cypher(statement, { bytes: Int8Array.of(-1, 10) });
      await (store = open({ views: VIEWS })).connect();
    });

    it('makes terms by the templates, and no atom of a row with null', async () => {
      assert.deepEqual(await lookUp(store, binary('name')), [
        [person(0), '""'],
        [person(1), '"Ann"'],
        [person(2), '"Bo"'],
        [person(2), '"ann "'],
      ]);
      assert.deepEqual(await lookUp(store, binary('idAsNumber'), [1], [['2']]), [
        ['2', '"Bo"'],
        ['2', '"ann "'],
      ]);
      assert.deepEqual(await lookUp(store, binary('roles'), [1], [['2']]), [['2', '"Bo"']]);
      assert.deepEqual(await lookUp(store, binary('oldest'), [1], [['2009']]), []);
    });

    it('finds by any position just what a scan finds', async () => {
      const strangers = ['0', '12', '"12"', '"Ann "', '"[x"', 'true', person(12), person('x'), person('01'), '_:u'];
      for (const name of ['name', 'knows', 'knowsId', 'movie', 'byNode', 'roles', 'oldest', 'called', 'idAsNumber']) {
        const all = await lookUp(store, binary(name));
        assert.ok(all.length > 0, name);
        for (const position of [0, 1]) {
          const keys = [...new Set([...all.map((row) => row[position]!), ...strangers.filter((t) => t !== '"[x"')])];
          const expected = sorted(all.map((row) => [row[position]!, row[1 - position]!]));
          assert.deepEqual(
            await lookUp(
              store,
              binary(name),
              [position],
              keys.map((key) => [key]),
            ),
            expected,
            name,
          );
        }
        const asked = [...all, ...strangers.map((term) => [term, term])];
        const isThere = (row: readonly string[]) => all.some((other) => other.join() === row.join());
        assert.deepEqual(await store.check(batchOf(binary(name), asked), new Deadline()), asked.map(isThere), name);
      }
    });

    it("gives each of Cypher's values a term by which it is found again", async () => {
      const odd = { name: 'odd', arity: 1 };
      const expected = [
        ...['0', '""', 'false', '1.5', '9007199254740993', '"😀"', '"[1,2]"', '"[\\"a\\"]"'],
        JSON.stringify('{"srid":7203,"x":1,"y":2}'),
        ...Object.entries({
          NaN: 'double',
          '2024-02-29': 'date',
          PT36H: 'duration',
          '2024-06-01T12:00:00+02:00': 'dateTime',
          '2024-06-01T12:00:00.5': 'dateTime',
          '12:00:00Z': 'time',
          FF0A: 'hexBinary',
        }).map(([lexical, type]) => typedTerm(lexical, XSD + type)),
      ].map((term) => [term]);
      assert.deepEqual(await lookUp(store, odd), sorted(expected));
      for (const row of expected)
        assert.deepEqual(await store.check(batchOf(odd, [row]), new Deadline()), [true], row[0]);
      const absent = [['9007199254740992'], [typedTerm('2023-02-29', `${XSD}date`)], ['"0"']];
      assert.deepEqual(await store.check(batchOf(odd, absent), new Deadline()), [false, false, false]);
    });

    it('turns a bound term into an index lookup', async () => {
      const stream = mock.method(Connection.prototype, 'stream');
      await lookUp(store, binary('name'), [0], [[person(1)]]);
      await lookUp(store, binary('knows'), [1], [[person(1)], [person(2)]]);
      await lookUp(store, binary('byNode'), [0], [[person('x')]]);
      await store.check(batchOf(binary('movie'), [['"Up"', '2009']]), new Deadline());
      await store.check(batchOf(binary('knows'), [[person(1), person(2)]]), new Deadline());
      stream.mock.restore();
      assert.equal(stream.mock.callCount(), 5);
      for (const call of stream.mock.calls) {
        const { text, parameters } = call.arguments[0];
        const plan = await planOf(text, parameters);
        assert.match(plan, /Seek/, text);
        assert.doesNotMatch(plan, /Scan|Cartesian/, text);
      }
    });

    it('loses nothing to a filter', async () => {
      const cases = [
        ['movie', '>', '2000', '2009'],
        ['roles', '>=', '2', '2'],
        ['name', 'strstarts', '"A"', '"Ann"'],
        ['name', '<', '"B"', '"Ann"'],
        ['called', 'contains', '"p"', '"Up"'],
        ['odd', 'contains', '"1,2"', '"[1,2]"'],
        ['odd', '>', '"～"', '"😀"'],
      ] as const;
      for (const [name, operator, value, term] of cases) {
        const arity = name === 'odd' ? 1 : 2;
        const found = await lookUp(store, { name, arity }, [], [[]], {
          filters: [{ position: arity - 1, operator, value }],
        });
        assert.ok(
          found.some((row) => row.at(-1) === term),
          `${name} ${operator} ${value}`,
        );
        if (name === 'movie') assert.equal(found.length, 1);
      }
    });

    it('passes required columns as parameters, integers as integers', async () => {
      assert.equal(store.bid(binary('upTo'), [1]), undefined);
      assert.deepEqual(await lookUp(store, binary('upTo'), [0], [['2'], ['0']]), [
        ['2', '1'],
        ['2', '2'],
      ]);
    });

    it('reads the schema through procedures and SHOW', async () => {
      assert.deepEqual(
        await store.check(batchOf({ name: 'label', arity: 1 }, [['"Movie"'], ['"x"']]), new Deadline()),
        [true, false],
      );
      assert.deepEqual(await lookUp(store, binary('unique')), [['"[\\"Person\\"]"', '"[\\"id\\"]"']]);
    });

    it('names the view and the cause of a fault, and lets no view write', async () => {
      const faults = [
        ['MATCH (p:Person) RETRUN p.id', /RETRUN/],
        ['MATCH (p:Person) SET p.seen = true RETURN p.id', /only reads/],
        ['CREATE INDEX FOR (p:Person) ON (p.name)', /only reads/],
        ['MATCH (p:Person {id: $id}) RETURN p.id AS id', /"requires"/],
      ] as const;
      for (const [query, cause] of faults) {
        const failed = open({ views: [{ name: 'bad', query }] }).connect();
        await assert.rejects(failed, { code: 'BAD_INPUT', message: /View bad of store "tested"/ });
        await assert.rejects(failed, cause);
      }
      assert.deepEqual(await cypher('MATCH (p:Person {seen: true}) RETURN p'), []);
      await assert.rejects(lookUp(store, { name: 'node', arity: 1 }), /View node.*elementId/);
      await assert.rejects(lookUp(store, { name: 'failing', arity: 1 }), /View failing.*by zero/);
      await assert.rejects(store.write({ add: [batchOf(binary('name'), [['a', 'b']])], remove: [] }), /is a view/);
    });

    it('joins views in one query, with the answers of a plain join', async () => {
      const facts: Atom[] = [];
      for (const predicate of ['name', 'knows', 'knowsId'])
        for (const terms of await lookUp(store, binary(predicate))) facts.push({ predicate, terms });
      const term = fc.constantFrom('X', 'Y', 'Z', 'X', 'Y', person(2));
      const atom = fc.record({ predicate: fc.constantFrom('knows', 'knows', 'name'), terms: fc.tuple(term, term) });
      const pair = (predicate: string, first: string[], second: string[]) =>
        [first, second].map((terms) => ({ predicate, terms }));
      const bodies = [
        pair('knows', ['X', 'Y'], ['Y', 'Z']),
        pair('knows', ['X', 'Y'], ['Z', 'Y']),
        pair('knowsId', ['X', 'Y'], ['Y', 'Z']),
        ...fc.sample(fc.array(atom, { minLength: 2, maxLength: 3 }), { seed: 2, numRuns: 20 }),
      ];
      let offered = 0;
      for (const [i, atoms] of bodies.entries()) {
        const variables = variablesOf(atoms);
        const [bound, outputs] = [variables.slice(0, i % 2), variables.slice(i % 2)];
        const keys = bound.length ? [[person(1)], [person(2)], ['"Ann"']] : [[]];
        const matches = nativeJoin(
          store,
          { atoms, bound, keys: tuplesOf(keys, bound.length), outputs },
          new Deadline(),
        );
        assert.ok(matches || i > 2);
        if (!matches) continue;
        offered++;
        const expected = keys
          .flatMap((key) => homomorphisms(atoms, facts, new Map(bound.map((variable) => [variable, key[0]!]))))
          .map((found) => variables.map((variable) => found.get(variable)!));
        assert.deepEqual(await collect(matches, keys), sorted(expected), atoms.map(atomText).join());
      }
      assert.ok(offered > 8);
    });

    it('declines a join that no index serves, and withdraws one on values that Cypher would compare otherwise', async () => {
      const join = (...atoms: Atom[]) =>
        nativeJoin(store, { atoms, bound: [], keys: tuplesOf([[]], 0), outputs: ['X'] }, new Deadline());
      assert.equal(join({ predicate: 'name', terms: ['A', 'X'] }, { predicate: 'name', terms: ['B', 'X'] }), undefined);
      const onOddValues = join({ predicate: 'odd', terms: ['X'] }, { predicate: 'knowsId', terms: ['X', 'Y'] });
      await assert.rejects(collect(onOddValues!), OfferWithdrawn);
    });

    it('sees changes at once', async () => {
      await cypher("MATCH (p:Person {id: 100}) SET p.name = 'New'");
      assert.deepEqual(await lookUp(store, binary('name'), [1], [['"New"']]), [['"New"', person(100)]]);
    });
  });
}
