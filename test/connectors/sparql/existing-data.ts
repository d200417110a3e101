import assert from 'node:assert/strict';
import { after, before, describe, it } from 'node:test';
import { connector } from '../../../src/connectors/sparql/index.js';
import { XSD, isUnknown, predicateKey } from '../../../src/logic/index.js';
import { Deadline, NO_KEYS, type Store, type StoreOptions } from '../../../src/store/index.js';
import type { SparqlServer } from '../../../stores/sparql-server.js';
import { nativeJoin } from '../../support/offers.js';
import { batchOf, collect, lookUp, sorted, storeOptions } from '../conformance.js';
import { capAt, proxyTo } from './proxy.js';

export const ex = (name: string) => `<http://example.org/${name}>`;
export const binary = (name: string) => ({ name: ex(name), arity: 2 });
const range = (length: number) => Array.from({ length }, (_, i) => i);

const GRAPH = 'http://example.org/theirs';
const DATA = String.raw`PREFIX : <http://example.org/> PREFIX xsd: <${XSD}> INSERT { GRAPH <${GRAPH}> {
  :a a :Town; :near :b; :value "05"^^xsd:int, 5.0e0; :address [ :street "High St"; :number 7 ] .
  :b a :Town; :value 1.50, "1"^^xsd:boolean, "colour"@en-GB, "bell\u0007", "0.1"^^xsd:float; :address [ :street "Low St" ] .
  :c :value "2024-01-01T12:00:00.000+00:00"^^xsd:dateTime, "PT36H"^^xsd:duration, "5", "5"^^xsd:long; :size 5.0 .
  ${range(90)
    .map((i) => `:n${i} :link :hub, :n${i % 7}, "${i % 3}"@en, "${i % 3}".`)
    .join(' ')} } } WHERE { }`;

export function opener(server: SparqlServer) {
  const stores: Store[] = [];
  after(() => Promise.all(stores.map((store) => store.close())));
  return (settings = {}, options: Partial<StoreOptions> = {}) => {
    stores.push(connector.create({ url: server.url, graph: GRAPH, ...settings }, storeOptions(options)));
    return stores.at(-1)!;
  };
}

/** Triples that were written with plain SPARQL, in a named graph. */
export function existingDataTests(server: SparqlServer) {
  describe('existing data', () => {
    const open = opener(server);
    const store = open();
    const [value, link, address, street] = [binary('value'), binary('link'), binary('address'), binary('street')];
    before(async () => {
      const headers = { 'content-type': 'application/x-www-form-urlencoded' };
      assert.ok(
        (await fetch(server.updateUrl, { method: 'POST', headers, body: new URLSearchParams({ update: DATA }) })).ok,
      );
      await store.connect();
    });

    it('discovers its classes and properties, with their sizes', () => {
      const sizes = new Map(store.holdings().map((held) => [predicateKey(held), held.atomCount]));
      const properties = ['address', 'link', 'near', 'number', 'size', 'street', 'value'];
      assert.deepEqual([...sizes.keys()].sort(), [`${ex('Town')}/1`, ...properties.map((name) => `${ex(name)}/2`)]);
      assert.deepEqual([sizes.get(`${ex('Town')}/1`), sizes.get(predicateKey(link))], [2, 360]);
      assert.equal(store.bid(link, [0])!.rows, 4);
    });

    it('reads and finds a literal by its value, however it is spelled', async () => {
      const rows = [
        [ex('a'), '5'],
        ...['1.5', 'true', '"colour"@en-gb', '"bell\\u0007"', '0.1'].map((term) => [ex('b'), term]),
        ...[`"2024-01-01T12:00:00Z"^^<${XSD}dateTime>`, `"P1DT12H"^^<${XSD}duration>`, '"5"', '5'].map((term) => [
          ex('c'),
          term,
        ]),
      ];
      assert.deepEqual(await lookUp(store, value), sorted(rows));
      const keys = [...new Set(rows.map(([, term]) => term!))].map((term) => [term]);
      const inverse = sorted(rows.map((row) => row.toReversed()));
      assert.deepEqual(await lookUp(store, value, [1], keys), inverse);
      for (const [term] of keys)
        assert.deepEqual(
          await lookUp(store, value, [1], [[term!]]),
          inverse.filter(([key]) => key === term),
        );
      const found = await store.check(batchOf(value, [...rows, [ex('a'), '5.0000001']]), new Deadline());
      assert.deepEqual(found, [...rows.map(() => true), false]);
      const onValues = [
        { predicate: ex('value'), terms: ['X', 'V'] },
        { predicate: ex('size'), terms: ['Y', 'V'] },
      ];
      assert.equal(
        nativeJoin(store, { atoms: onValues, bound: [], keys: NO_KEYS, outputs: ['X'] }, new Deadline()),
        undefined,
      );
    });

    it('lets the endpoint drop what fails a filter', async () => {
      const passing = async (operator: '>' | 'contains', bar: string) =>
        (await lookUp(store, value, [], [[]], { filters: [{ position: 1, operator, value: bar }] })).map(
          ([, term]) => term,
        );
      const [large, coloured] = [await passing('>', '1.5'), await passing('contains', '"lou"')];
      assert.ok(large.includes('5') && !large.includes('0.1'));
      assert.ok(coloured.includes('"colour"@en-gb') && !coloured.includes('"5"'));
    });

    it('adds no second spelling of a value, and removes every spelling', async () => {
      const five = [batchOf(value, [[ex('a'), '5']])];
      assert.deepEqual(await store.write({ add: five, remove: [] }), { added: 0, removed: 0 });
      const all = await lookUp(store, value);
      assert.deepEqual(await store.write({ add: [], remove: [batchOf(value, all)] }), { added: 0, removed: 10 });
      assert.deepEqual(await lookUp(store, value), []);
    });

    it('gives a blank node one id, finds it again by that, and refuses to write it', async () => {
      const [[, node]] = (await lookUp(store, address, [0], [[ex('a')]])) as [[string, string]];
      assert.ok(isUnknown(node));
      assert.deepEqual(await lookUp(open(), street, [0], [[node], ['_:other']]), [[node, '"High St"']]);
      assert.deepEqual(
        await store.check(
          batchOf(binary('number'), [
            [node, '7'],
            [node, '8'],
          ]),
          new Deadline(),
        ),
        [true, false],
      );
      assert.deepEqual(await lookUp(open({}, { name: 'another' }), street, [0], [[node]]), []);
      const atoms = [
        { predicate: ex('address'), terms: ['X', 'A'] },
        { predicate: ex('street'), terms: ['A', 'S'] },
      ];
      assert.deepEqual(
        await collect(nativeJoin(store, { atoms, bound: [], keys: NO_KEYS, outputs: ['X', 'S'] }, new Deadline())!),
        [
          [ex('a'), '"High St"'],
          [ex('b'), '"Low St"'],
        ],
      );
      const removal = { add: [], remove: [batchOf(street, [[node, '"High St"']])] };
      await assert.rejects(async () => store.admit!(removal), { code: 'BAD_INPUT', message: /blank node/ });
      const skipping = open({ blankNodes: 'skip' });
      assert.deepEqual([await lookUp(skipping, address), await lookUp(skipping, street)], [[], []]);
    });

    it('needs one request for a batch of keys', async () => {
      const { url, queries } = await proxyTo(server.url, {});
      const watched = open({ url });
      await watched.connect();
      queries.length = 0;
      for (const count of [1, 2, 90])
        await lookUp(
          watched,
          link,
          [0],
          range(count).map((i) => [ex(`n${i}`)]),
        );
      assert.equal(queries.length, 3);
    });

    it('gets every row once from an endpoint that caps its results', async () => {
      const keys = range(95).map((i) => [ex(`n${i}`)]);
      const hubs = [[ex('n1')], [ex('hub')], ['"1"']];
      for (const cap of [5, 89, 90, 91]) {
        const capped = open({ url: (await proxyTo(server.url, capAt(cap))).url });
        await capped.connect();
        assert.deepEqual(capped.holdings().length, 7);
        if (cap > 5) assert.deepEqual(await lookUp(capped, link), await lookUp(store, link));
        if (cap > 5) assert.deepEqual(await lookUp(capped, link, [0], keys), await lookUp(store, link));
        assert.deepEqual(await lookUp(capped, link, [1], hubs), await lookUp(store, link, [1], hubs));
      }
    });
  });
}
