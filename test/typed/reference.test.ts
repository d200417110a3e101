import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import {
  SCHEMA,
  compare,
  filterOf,
  fits,
  nested,
  orderInput,
  orderOf,
  pathsOf,
  randomWorld,
  sorted,
  valueAt,
  type Item,
} from './music.js';
import { serve, threeStores } from './project.js';

const SEED = Number(process.env['SEED'] ?? 1);
const PLACEMENTS = {
  'spread over three stores': threeStores(['by', 'name', 'price', 'label'], ['year', 'signedTo', 'tag', 'artist']),
  'with links in a store of their own': threeStores(['year', 'born', 'labelName'], ['by', 'signedTo']),
};
const ids = (items: Item[]) => items.map(({ id }) => ({ id }));
const first = fc.option(fc.nat(4));
const cut = <T>(items: T[], most: number | null) => items.slice(0, most ?? Infinity);

function figures(albums: Item[]) {
  const present = (path: string) => albums.map((album) => valueAt(album, path)).filter((value) => value !== null);
  const sum = (path: string) => (present(path).length ? present(path).reduce((a, b) => a + b) : null);
  const end = (path: string, at: number) => present(path).sort(compare).at(at) ?? null;
  return {
    count: albums.length,
    sum: { price: sum('price'), artist: { born: sum('artist.born') } },
    avg: { year: sum('year') && sum('year') / present('year').length },
    min: { title: end('title', 0), artist: { label: { name: end('artist.label.name', 0) } } },
    max: { year: end('year', -1), id: end('id', -1) },
  };
}
const FIGURES =
  'count sum { price artist { born } } avg { year } min { title artist { label { name } } } max { year id }';

function assertClose(actual: unknown, expected: unknown) {
  const round = (value: unknown) =>
    JSON.parse(JSON.stringify(value, (_, v) => (typeof v === 'number' ? Number(v.toFixed(9)) : v)));
  assert.deepEqual(round(actual), round(expected));
}

const projects = [];
for (const [i, [name, config]] of Object.entries(PLACEMENTS).entries()) {
  const { world, facts } = randomWorld(1000 * (SEED + i), 14, i ? ['title', 'price', 'name'] : []);
  projects.push({ name, world, ...(await serve({ 'bering.yaml': config, 'schema.graphql': SCHEMA }, facts)) });
}

for (const { name, world, data } of projects) {
  const check = (property: fc.IAsyncProperty<any>, numRuns: number) => fc.assert(property, { seed: SEED, numRuns });

  describe(name, () => {
    for (const type of ['Album', 'Artist'] as const) {
      test(`a filtered and sorted ${type} list, paged to its end, loses and repeats no row`, () =>
        check(
          fc.asyncProperty(
            filterOf(type),
            orderOf(type),
            fc.integer({ min: 3, max: 15 }),
            async (where, order, size) => {
              const expected = ids(
                sorted(
                  world[type].filter((item) => fits(item, where, type)),
                  order,
                ),
              );
              for (let start = 0, after = null; start === 0 || start < expected.length; start += size) {
                const counts = start % 2 === 0;
                const { page } = await data(
                  `query ($where: ${type}Where, $orderBy: [${type}OrderBy!], $size: Int, $after: String, $counts: Boolean!) {
                  page: ${type.toLowerCase()}List(where: $where, orderBy: $orderBy, first: $size, after: $after) {
                    totalCount @include(if: $counts) nodes { id } pageInfo { hasNextPage endCursor }
                  }
                }`,
                  { where, orderBy: orderInput(order), size, after, counts },
                );
                assert.deepEqual(page.nodes, expected.slice(start, start + size));
                assert.equal(page.totalCount, counts ? expected.length : undefined);
                assert.equal(page.pageInfo.hasNextPage, start + size < expected.length);
                after = page.pageInfo.endCursor;
              }
            },
          ),
          60,
        ));
    }

    test('a page by offset, and one back from any edge, are parts of the whole list', () =>
      check(
        fc.asyncProperty(
          fc.option(filterOf('Album', 1)),
          orderOf('Album'),
          fc.nat(6),
          fc.nat(9),
          async (where, order, size, offset) => {
            const all = ids(
              sorted(
                world.Album.filter((item) => fits(item, where ?? {}, 'Album')),
                order,
              ),
            );
            const page = async (args: string) => {
              const { albumList } = await data(
                `query ($where: AlbumWhere, $orderBy: [AlbumOrderBy!]) { albumList(where: $where, orderBy: $orderBy, ${args}) {
                nodes { id } list: edges { cursor item: node { id } } pageInfo { hasNextPage hasPreviousPage startCursor endCursor } } }`,
                { where, orderBy: orderInput(order) },
              );
              assert.deepEqual(
                albumList.list.map((edge: any) => edge.item),
                albumList.nodes,
              );
              return { ...albumList, ...albumList.pageInfo };
            };
            const middle = await page(`first: ${size}, offset: ${offset}`);
            assert.deepEqual(middle.nodes, all.slice(offset, offset + size));
            assert.deepEqual([middle.hasPreviousPage, middle.hasNextPage], [offset > 0, offset + size < all.length]);
            assert.deepEqual((await page(`last: ${size}`)).nodes, all.slice(Math.max(0, all.length - size)));
            if (!middle.nodes.length) return;
            assert.deepEqual(
              [middle.startCursor, middle.endCursor],
              [middle.list[0].cursor, middle.list.at(-1).cursor],
            );
            const back = await page(`last: ${size}, before: "${middle.startCursor}"`);
            assert.deepEqual(back.nodes, all.slice(Math.max(0, offset - size), offset));
            assert.deepEqual([back.hasPreviousPage, back.hasNextPage], [offset > size, true]);
          },
        ),
        25,
      ));

    test('the top of a list, without its count', () =>
      check(
        fc.asyncProperty(fc.option(filterOf('Album', 1)), orderOf('Album'), fc.nat(9), async (where, order, size) => {
          const { albumList } = await data(
            `query ($where: AlbumWhere, $orderBy: [AlbumOrderBy!], $size: Int) {
              albumList(where: $where, orderBy: $orderBy, first: $size) {
                nodes { id title year price live artist { name born label { id name } } } pageInfo { hasNextPage }
              }
            }`,
            { where, orderBy: orderInput(order), size },
          );
          const all = sorted(
            world.Album.filter((album) => fits(album, where ?? {}, 'Album')),
            order,
          );
          const nodes = cut(all, size).map(({ artist, ...album }) => ({
            ...album,
            artist: artist && {
              name: artist.name,
              born: artist.born,
              label: artist.label && { id: artist.label.id, name: artist.label.name },
            },
          }));
          assert.deepEqual(albumList, { nodes, pageInfo: { hasNextPage: all.length > size } });
        }),
        60,
      ));

    test('nested lists are filtered, sorted and cut for each parent', () =>
      check(
        fc.asyncProperty(
          fc.record({ where: fc.option(filterOf('Artist', 1)), order: orderOf('Artist'), first }),
          fc.record({ where: fc.option(filterOf('Album', 1)), order: orderOf('Album'), first }),
          fc.record({ where: fc.option(filterOf('String')), order: fc.constantFrom('ASC', 'DESC'), first }),
          async (artists, albums, tags) => {
            const { labelList } = await data(
              `query ($w1: ArtistWhere, $o1: [ArtistOrderBy!], $f1: Int, $w2: AlbumWhere, $o2: [AlbumOrderBy!], $f2: Int,
                      $w3: KbStringFilter, $o3: KbOrder, $f3: Int) {
                labelList { nodes { artists(where: $w1, orderBy: $o1, first: $f1) {
                  id years albums(where: $w2, orderBy: $o2, first: $f2) { id year title } tags(where: $w3, orderBy: $o3, first: $f3)
                } } }
              }`,
              {
                ...{ w1: artists.where, o1: orderInput(artists.order), f1: artists.first },
                ...{ w2: albums.where, o2: orderInput(albums.order), f2: albums.first },
                ...{ w3: tags.where, o3: tags.order, f3: tags.first },
              },
            );
            const listed = (items: Item[], args: typeof albums, type: 'Artist' | 'Album') =>
              cut(
                sorted(
                  items.filter((item) => fits(item, args.where ?? {}, type)),
                  args.order,
                ),
                args.first,
              );
            const tagsOf = (artist: Item) =>
              artist.tags
                .filter((tag: string) => fits(tag, tags.where ?? {}, 'String'))
                .sort((a: string, b: string) => compare(a, b) * (tags.order === 'ASC' ? 1 : -1));
            const expected = world.Label.map((label) => ({
              artists: listed(label.artists, artists, 'Artist').map((artist) => ({
                id: artist.id,
                years: artist.years.toSorted(compare),
                albums: listed(artist.albums, albums, 'Album').map(({ id, year, title }) => ({ id, year, title })),
                tags: cut(tagsOf(artist), tags.first),
              })),
            }));
            assert.deepEqual(labelList.nodes, expected);
          },
        ),
        60,
      ));

    test('aggregates of a class, of its groups and of each parent', () =>
      check(
        fc.asyncProperty(
          fc.option(filterOf('Album', 1)),
          fc.constantFrom(...pathsOf('Album')),
          first,
          async (where, by, most) => {
            const key = by.split('.').reduceRight((inner, name) => `${name} { ${inner} }`);
            const parts = `${FIGURES} groups(by: $by, orderBy: [{ count: DESC }], first: $most) { key { ${key} } ${FIGURES} }`;
            const actual = await data(
              `query ($where: AlbumWhere, $by: [AlbumGroupBy!]!, $most: Int) {
              albumAggregate(where: $where) { ${parts} }
              artistList { nodes { albumsAggregate(where: $where) { ${parts} } } }
            }`,
              { where, by: [nested(by, true)], most },
            );
            const summary = (albums: Item[]) => {
              const kept = albums.filter((album) => fits(album, where ?? {}, 'Album'));
              const groups = [...new Set(kept.map((album) => valueAt(album, by)))]
                .sort(compare)
                .map((value) => ({
                  key: nested(by, value),
                  ...figures(kept.filter((album) => valueAt(album, by) === value)),
                }))
                .sort((a, b) => b.count - a.count);
              return { ...figures(kept), groups: cut(groups, most) };
            };
            assertClose(actual, {
              albumAggregate: summary(world.Album),
              artistList: {
                nodes: sorted(world.Artist, []).map(({ albums }) => ({ albumsAggregate: summary(albums) })),
              },
            });
          },
        ),
        20,
      ));
  });
}
