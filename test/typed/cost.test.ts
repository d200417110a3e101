import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import Database from 'better-sqlite3';
import { scratch } from '../support/scratch.js';
import { orderInput, sorted, type Item, type Order } from './music.js';
import { serve, threeStores } from './project.js';

const SIZE = 3000;
const range = (length: number) => Array.from({ length }, (_, i) => i);
const tracks: Item[] = range(SIZE).map((i) => ({
  id: `t${i}`,
  title: `Track ${(i * 7919) % SIZE}`,
  length: 100 + (i % 97),
  plays: i % 50 ? (i * 31) % 1000 : null,
  price: i % 300,
}));

const folder = scratch({
  'bering.yaml': threeStores(
    ['on', 'plays'],
    ['by', 'name'],
    `  shop:
    kind: sqlite
    path: shop.sqlite
    readOnly: true
    views:
      price: { sql: 'SELECT track, price FROM price', terms: ['<{track}>', '{price}'] }`,
  ),
  'schema.graphql': `
    type Artist @class(predicate: "artist") {
      id: ID!
      name: String @property(predicate: "name", language: "")
      albums: [Album!]! @property(predicate: "by", inverse: true)
    }
    type Album @class(predicate: "album") {
      id: ID!
      artist: Artist @property(predicate: "by")
      tracks: [Track!]! @property(predicate: "on", inverse: true)
    }
    type Track @class(predicate: "track") {
      id: ID!
      title: String @property(predicate: "title")
      length: Int @property(predicate: "length")
      plays: Int @property(predicate: "plays")
      price: Int @property(predicate: "price")
      album: Album @property(predicate: "on")
    }`,
});
const shop = new Database(join(folder, 'shop.sqlite'));
shop.exec('CREATE TABLE price (track TEXT PRIMARY KEY, price INTEGER)');
shop.transaction(() =>
  tracks.forEach(({ id, price }) => shop.prepare('INSERT INTO price VALUES (?, ?)').run(id, BigInt(price))),
)();

const { data, measured, gateway } = await serve(
  folder,
  [
    ...range(SIZE / 10).map((i) => `artist(r${i}), name(r${i}, "Artist ${i}").`),
    ...range(SIZE / 5).map((i) => `album(a${i}), by(a${i}, r${i >> 1}).`),
    ...tracks.map(
      ({ id, title, length }, i) =>
        `track(${id}), title(${id}, "${title}"), length(${id}, ${length}), on(${id}, a${Math.floor(i / 5)}).`,
    ),
    ...tracks.flatMap(({ id, plays }) => (plays === null ? [] : `plays(${id}, ${plays}).`)),
    'plays(radio, 5000).',
  ].join('\n'),
);
const ids = (items: Item[]) => items.map(({ id }) => ({ id }));

describe('store calls grow with depth, not rows', () => {
  test('in nested lists and aggregates', async () => {
    const query = `query ($first: Int) { artistList(first: $first) { nodes { name albums {
      tracks(orderBy: { plays: DESC }, first: 3) { title length price album { artist { name } } }
      tracksAggregate { sum { length } }
    } } } }`;
    const few = await measured(query, { first: 3 });
    const many = await measured(query, { first: 300 });
    assert.equal(many.data.artistList.nodes.flatMap((artist: Item) => artist.albums).length, 600);
    assert.ok(many.calls <= few.calls + 10 && many.calls < 35, `${few.calls} and ${many.calls} calls`);
  });

  test('in a lookup, whose fields of one store take one call', async () => {
    const { data, calls } = await measured('{ track(id: "t7") { title length } }');
    assert.deepEqual([data.track, calls], [{ title: tracks[7]!.title, length: 107 }, 1]);
  });

  test('in many aliased lookups', async () => {
    const { data, calls } = await measured(`{ ${range(100).map((i) => `t${i}: track(id: "t${i}") { id plays }`)} }`);
    assert.deepEqual(
      Object.values(data),
      tracks.slice(0, 100).map(({ id, plays }) => ({ id, plays })),
    );
    assert.ok(calls <= 3, `${calls} calls`);
  });

  test('in many requests at once, each of which gets its own objects and warnings', async () => {
    const query = 'query ($id: ID!) { album(id: $id) { tracks(first: 1) { id } artist { id } } }';
    const ask = () => Promise.all(range(20).map((i) => gateway.request(query, { id: `a${590 + i}` })));
    const expected = range(20).map((i) => ({
      data: { album: i < 10 ? { tracks: [{ id: `t${(590 + i) * 5}` }], artist: { id: `r${(590 + i) >> 1}` } } : null },
    }));
    await ask();
    let calls = 0;
    const count = () => calls++;
    gateway.kb.federation.events.on('call', count);
    assert.deepEqual(await ask(), expected);
    gateway.kb.federation.events.off('call', count);
    assert.ok(calls < 60, `${calls} calls`);

    await gateway.kb.addAtoms({ text: 'by(a591, r99).' });
    const replies = await ask();
    await gateway.kb.removeAtoms({ text: 'by(a591, r99).' });
    assert.match(String(replies[1]!.extensions.warnings), /several values/);
    assert.deepEqual(replies.toSpliced(1, 1), expected.toSpliced(1, 1));
  });

  test('for no keys, one, and about a whole batch', async () => {
    for (const count of [0, 1, 16_383, 16_384, 16_385]) {
      const keys = range(count).map((i) => `t${SIZE - 1 + i}`);
      const query = 'query ($keys: [ID!]) { trackList(where: { id: { in: $keys } }) { nodes { id } } }';
      assert.deepEqual((await data(query, { keys })).trackList.nodes, count ? [{ id: `t${SIZE - 1}` }] : []);
    }
  });
});

describe('no more is read than is needed', () => {
  test('a filter in one store leads the search through the others', async () => {
    for (const [where, count] of [
      ['{ album: { artist: { name: { eq: "Artist 7" } } } }', 10],
      ['{ or: [{ plays: { eq: 31 } }, { length: { eq: 100 } }] }', 34],
      ['{ price: { gte: 299 } }', 10],
    ] as const) {
      const { data, rows } = await measured(
        `{ trackList(where: ${where}, orderBy: { title: ASC }) { totalCount nodes { plays } } }`,
      );
      assert.equal(data.trackList.totalCount, count);
      assert.ok(rows < 8 * count, `${rows} rows for ${where}`);
    }
  });

  test('an equality on text of any language is a lookup, once the predicate has its ordered index', async () => {
    const query = `{
      one: trackList(where: { title: { eq: "Track 0" } }) { nodes { id } }
      two: trackAggregate(where: { title: { in: ["Track 0", "Track 9", "None"] } }) { count }
    }`;
    assert.deepEqual(await data(query), { one: { nodes: [{ id: 't0' }] }, two: { count: 2 } });
    const text = 'track(new), title(new, "Track 0"@fr).';
    await gateway.kb.addAtoms({ text });
    const reply = await measured(query);
    await gateway.kb.removeAtoms({ text });
    assert.deepEqual(reply.data, { one: { nodes: [{ id: 'new' }, { id: 't0' }] }, two: { count: 3 } });
    assert.ok(reply.rows < 20, reply.plan);
  });

  test('the top ten read one pass over the sort field, and the other fields for ten', async () => {
    const { data, rows } = await measured(
      '{ trackList(orderBy: [{ plays: DESC }, { title: ASC }], first: 10) { nodes { id length album { id } } } }',
    );
    const order: Order = [
      ['plays', 'DESC'],
      ['title', 'ASC'],
    ];
    assert.deepEqual(ids(data.trackList.nodes), ids(sorted(tracks, order).slice(0, 10)));
    assert.ok(rows < SIZE + 200, `${rows} rows`);
  });

  async function walk(order: Order, first: number, between = async (_: number) => {}) {
    const nodes = [];
    let rows = 0;
    for (let after, more = true; more; await between(nodes.length)) {
      const reply = await measured(
        `query ($orderBy: [TrackOrderBy!], $first: Int, $after: String) {
          trackList(orderBy: $orderBy, first: $first, after: $after) { nodes { id } pageInfo { hasNextPage endCursor } }
        }`,
        { orderBy: orderInput(order), first, after },
      );
      nodes.push(...reply.data.trackList.nodes);
      rows += reply.rows;
      ({ hasNextPage: more, endCursor: after } = reply.data.trackList.pageInfo);
    }
    return { nodes, rows };
  }

  test('a walk through all pages does not read the list for each', async () => {
    for (const order of [
      [],
      [['plays', 'DESC']],
      [
        ['length', 'ASC'],
        ['plays', 'DESC'],
      ],
    ] as Order[]) {
      const { nodes, rows } = await walk(order, 100);
      assert.deepEqual(nodes, ids(sorted(tracks, order)));
      assert.ok(rows < 15 * SIZE, `${rows} rows`);
    }
  });

  test('and sees changes to the pages ahead, also those made behind a view', async () => {
    const order: Order = [['price', 'ASC']];
    const [moved, gone] = [tracks[200]!, tracks[250]!];
    const { nodes } = await walk(order, 300, async (seen) => {
      if (seen === 600) shop.prepare('UPDATE price SET price = 999 WHERE track = ?').run(moved.id);
      if (seen === 2400) await gateway.kb.removeAtoms({ text: `track(${gone.id}).` });
    });
    moved.price = 999;
    assert.deepEqual(nodes, ids(sorted(tracks, order).filter((track) => track !== gone)));
  });
});

test('fields that were read together stay right when one gets no value, or several', async () => {
  const query = '{ album(id: "a0") { tracks(first: 3) { title length } } track(id: "t1") { title length } }';
  const expected = tracks.slice(0, 3).map(({ title, length }) => ({ title, length }));
  assert.deepEqual(await data(query), { album: { tracks: expected }, track: expected[1] });
  await gateway.kb.removeAtoms({ text: 'length(t1, 101).' });
  expected[1]!.length = null;
  assert.deepEqual(await data(query), { album: { tracks: expected }, track: expected[1] });
  await gateway.kb.addAtoms({ text: 'title(t1, "A").' });
  expected[1]!.title = 'A';
  const reply = await gateway.request(query);
  assert.deepEqual(reply.data, { album: { tracks: expected }, track: expected[1] });
  assert.match(String(reply.extensions.warnings), /Track.title has several values/);
});
