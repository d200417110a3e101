import assert from 'node:assert/strict';
import { beforeEach, describe, test } from 'node:test';
import { createClient } from 'graphql-sse';
import { serve, threeStores } from './project.js';

const { data, error, gateway } = await serve({
  'bering.yaml': threeStores(['by', 'name'], ['year', 'tag'], 'rules: [rules.dlgp]'),
  'rules.dlgp':
    'artist(X) :- band(X). veteran(X, true) :- by(A, X), year(A, Y), Y < 1970. [early] ! :- year(A, Y), Y < 1900.',
  'schema.graphql': `
    type Artist @class(predicate: "artist") {
      id: ID!
      name: String! @property(predicate: "name")
      tags: [String!]! @property(predicate: "tag")
      albums: [Album!]! @property(predicate: "by", inverse: true)
      veteran: Boolean @derived(query: "?(X, V) :- veteran(X, V).")
    }
    type Album @class(predicate: "album") {
      id: ID!
      year: Int @property(predicate: "year")
      artist: Artist @property(predicate: "by")
      english: String @property(predicate: "title", language: "en")
      french: String @property(predicate: "title", language: "fr")
    }`,
});

async function stated() {
  let text = '';
  for await (const part of gateway.kb.export()) text += part;
  return text
    .split('\n')
    .filter((line) => /^\w+\(/.test(line))
    .sort();
}

beforeEach(async () => {
  const text = (await stated()).join('\n');
  if (text) await gateway.kb.removeAtoms({ text });
  await gateway.kb.addAtoms({
    text: `artist(ann), name(ann, "Ann"), tag(ann, "jazz"), artist(bob), name(bob, "Bob").
           album(one), year(one, 1980), by(one, ann), title(one, "One"@en), title(one, "Un"@fr).`,
  });
});

describe('mutations', () => {
  test('each reply shows its own write, across stores and through rules', async () => {
    const reply = await data(`mutation {
      a: createAlbum(id: "two", set: { year: 1960, artist: "bob" }) { year artist { veteran albums { id } } }
      b: updateAlbum(id: "two", set: { year: 1990 }) { year artist { veteran } }
      c: updateAlbum(id: "two", set: { year: null, artist: "ann" }) { year artist { albums { id } } }
    }`);
    assert.deepEqual(reply, {
      a: { year: 1960, artist: { veteran: true, albums: [{ id: 'two' }] } },
      b: { year: 1990, artist: { veteran: null } },
      c: { year: null, artist: { albums: [{ id: 'one' }, { id: 'two' }] } },
    });
  });

  test('an id is made up if none is given, and text stays text', async () => {
    const name = 'x"), artist(evil). % \\ \n';
    const { createArtist } = await data('mutation ($name: String) { createArtist(set: { name: $name }) { id } }', {
      name,
    });
    assert.deepEqual(
      await data('query ($id: ID!) { artist(id: $id) { name } artistList { totalCount } }', createArtist),
      {
        artist: { name },
        artistList: { totalCount: 3 },
      },
    );
  });

  test('lists are set, added to and removed from, and an album has one artist', async () => {
    const reply = await data(`mutation {
      a: updateArtist(id: "ann", add: { tags: ["pop", "folk"] }, remove: { tags: ["jazz"] }) { tags }
      b: updateArtist(id: "ann", set: { tags: ["pop", "soul"] }) { tags name }
      c: updateArtist(id: "bob", add: { albums: ["one"] }) { albums { artist { id } } }
      d: updateAlbum(id: "one", set: { english: "First" }) { english french }
    }`);
    assert.deepEqual(reply, {
      a: { tags: ['folk', 'pop'] },
      b: { tags: ['pop', 'soul'], name: 'Ann' },
      c: { albums: [{ artist: { id: 'bob' } }] },
      d: { english: 'First', french: 'Un' },
    });
  });

  test('a delete leaves neither properties nor links', async () => {
    assert.deepEqual(await data('mutation { a: deleteArtist(id: "ann") b: deleteArtist(id: "ann") }'), {
      a: true,
      b: false,
    });
    assert.deepEqual(
      (await stated()).filter((atom) => atom.includes('ann')),
      [],
    );
    assert.deepEqual(await data('{ album(id: "one") { year artist { id } } }'), {
      album: { year: 1980, artist: null },
    });
  });

  test('a refused mutation changes nothing', async () => {
    await gateway.kb.addAtoms({ text: 'band(trio).' });
    const before = await stated();
    for (const [mutation, code, message] of [
      ['createArtist(id: "ann", set: { name: "A" }) { id }', 'BAD_INPUT', /exists already/],
      ['createArtist(id: "cy") { id }', 'BAD_INPUT', /needs name/],
      ['updateArtist(id: "cy", set: { name: "C" }) { id }', 'BAD_INPUT', /No Artist has the id "cy"/],
      ['updateArtist(id: "ann", set: { name: null }) { id }', 'BAD_INPUT', /cannot be null/],
      ['updateAlbum(id: "one", set: { year: 1, artist: "cy" }) { id }', 'BAD_INPUT', /no Artist has the id "cy"/],
      ['updateAlbum(id: "one", set: { year: 1800, artist: "bob" }) { id }', 'CONSTRAINT_VIOLATED', /early/],
      ['updateArtist(id: "ann", set: { name: "A" }) { albums(first: -1) { id } }', 'BAD_INPUT', /negative/],
      ['deleteArtist(id: "trio")', 'BAD_INPUT', /Only rules/],
    ] as const) {
      const refusal = await error(`mutation { ${mutation} }`);
      assert.match(refusal.message, message);
      assert.equal(refusal.code, code);
    }
    const { errors } = await gateway.request('mutation { deleteArtist(id: "ann") }');
    assert.equal(errors?.[0]?.extensions?.['code'], 'UNAUTHENTICATED');
    assert.deepEqual(await stated(), before);
  });

  test('concurrent updates leave one value', async () => {
    const years = [2001, 2002, 2003, 2004];
    await Promise.all(years.map((year) => data(`mutation { updateAlbum(id: "one", set: { year: ${year} }) { id } }`)));
    assert.equal((await stated()).filter((atom) => atom.startsWith('year(')).length, 1);
  });

  test('writes between pages neither repeat nor lose the other rows', async () => {
    const page = async (after?: string) =>
      (
        await data(
          'query ($after: String) { artistList(orderBy: { name: ASC }, first: 1, after: $after) { nodes { id } pageInfo { endCursor } } }',
          { after },
        )
      ).artistList;
    const { pageInfo } = await page();
    await data(
      'mutation { deleteArtist(id: "ann") a: createArtist(set: { name: "Aa" }) { id } b: createArtist(set: { name: "Ab" }) { id } }',
    );
    assert.deepEqual((await page(pageInfo.endCursor)).nodes, [{ id: 'bob' }]);
  });
});

describe('subscriptions', { timeout: 30_000 }, () => {
  /** Checks the first event, and then the one that follows each change. */
  async function follow(query: string, first: unknown, steps: [change: string, expected: unknown][]) {
    const client = createClient({ url: new URL('/graphql', gateway.url).href, retryAttempts: 0 });
    try {
      const events = client.iterate({ query });
      assert.deepEqual((await events.next()).value, { data: first });
      for (const [change, expected] of steps) {
        await data(`mutation { ${change} }`);
        assert.deepEqual((await events.next()).value, { data: expected });
      }
    } finally {
      client.dispose();
    }
  }

  test('a list follows its filter through rules, and its nested fields', () => {
    const list = (...nodes: unknown[]) => ({ artistList: { nodes } });
    return follow('subscription { artistList(where: { veteran: { eq: true } }) { nodes { name tags } } }', list(), [
      ['updateAlbum(id: "one", set: { year: 1965 }) { id }', list({ name: 'Ann', tags: ['jazz'] })],
      ['updateArtist(id: "ann", add: { tags: ["pop"] }) { id }', list({ name: 'Ann', tags: ['jazz', 'pop'] })],
      ['updateArtist(id: "ann", set: { name: "Anne" }) { id }', list({ name: 'Anne', tags: ['jazz', 'pop'] })],
      ['deleteAlbum(id: "one")', list()],
    ]);
  });

  test('an aggregate, which sends nothing for a change that leaves it as it was', () => {
    const figures = (count: number, year: number) => ({ albumAggregate: { count, max: { year } } });
    return follow('subscription { albumAggregate { count max { year } } }', figures(1, 1980), [
      ['createAlbum(id: "two", set: { year: 1970 }) { id }', figures(2, 1980)],
      [
        'a: updateAlbum(id: "two", set: { year: 1971 }) { id } updateAlbum(id: "one", set: { year: 1999 }) { id }',
        figures(2, 1999),
      ],
    ]);
  });

  test('an object that does not exist yet', () =>
    follow('subscription { artist(id: "cy") { name } }', { artist: null }, [
      ['createArtist(id: "cy", set: { name: "Cy" }) { id }', { artist: { name: 'Cy' } }],
      ['updateArtist(id: "cy", set: { name: "Cyd" }) { id }', { artist: { name: 'Cyd' } }],
    ]));
});
