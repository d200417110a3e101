/** A small schema, random data for it, and what each query means, worked out on plain objects. */
import fc from 'fast-check';

export const SCHEMA = `
type Label @class(predicate: "label") {
  id: ID!
  name: String @property(predicate: "labelName")
  artists: [Artist!]! @property(predicate: "signedTo", inverse: true)
}
type Artist @class(predicate: "artist") {
  id: ID!
  name: String @property(predicate: "name")
  born: Int @property(predicate: "born")
  label: Label @property(predicate: "signedTo")
  tags: [String!]! @property(predicate: "tag")
  albums: [Album!]! @property(predicate: "by", inverse: true)
  years: [Int!]! @derived(query: "?(Artist, Year) :- by(Album, Artist), album(Album), year(Album, Year).")
}
type Album @class(predicate: "album") {
  id: ID!
  title: String @property(predicate: "title")
  year: Int @property(predicate: "year")
  price: Float @property(predicate: "price")
  live: Boolean @property(predicate: "live")
  artist: Artist @property(predicate: "by")
}`;

type TypeName = 'Label' | 'Artist' | 'Album';
type Kind = TypeName | 'ID' | 'String' | 'Int' | 'Float' | 'Boolean';
export type Item = Record<string, any>;
export type World = Record<TypeName, Item[]>;

const ONE: Record<TypeName, Record<string, Kind>> = {
  Label: { id: 'ID', name: 'String' },
  Artist: { id: 'ID', name: 'String', born: 'Int', label: 'Label' },
  Album: { id: 'ID', title: 'String', year: 'Int', price: 'Float', live: 'Boolean', artist: 'Artist' },
};
const MANY: Record<TypeName, Record<string, Kind>> = {
  Label: { artists: 'Artist' },
  Artist: { tags: 'String', albums: 'Album', years: 'Int' },
  Album: {},
};
const VALUES: Record<string, fc.Arbitrary<any>> = {
  ID: fc.constantFrom('label1', 'artist1', 'artist12', 'artist3', 'album2', 'album20', 'a'),
  String: fc.constantFrom('', 'a', 'A', 'a ', 'ab', 'b', 'a"b', 'é', '～', '😀', '1', '%'),
  Int: fc.integer({ min: -1, max: 11 }),
  Float: fc.constantFrom(0, 0.25, 1, 2.5, 10),
  Boolean: fc.boolean(),
};
const isType = (kind: Kind): kind is TypeName => kind in ONE;

/** Values are often equal, or missing except in the `complete` predicates, and some links lead to what is in no class. */
export function randomWorld(seed: number, size: number, complete: string[]): { world: World; facts: string } {
  const pick = <T>(arbitrary: fc.Arbitrary<T>) =>
    fc.sample(arbitrary, { seed: seed++, numRuns: 1, unbiased: true })[0]!;
  const maybe = (arbitrary: fc.Arbitrary<any>) => pick(fc.option(arbitrary, { freq: 5 }));
  const facts: string[] = [];
  const value = (predicate: string, id: string, kind: Kind) => {
    const found = (complete.includes(predicate) ? pick : maybe)(VALUES[kind]!);
    if (found !== null) facts.push(`${predicate}(${id}, ${JSON.stringify(found)}).`);
    return found;
  };
  const link = (predicate: string, id: string, targets: Item[]) => {
    const target = maybe(fc.constantFrom(...targets));
    if (target || pick(fc.boolean())) facts.push(`${predicate}(${id}, ${target?.id ?? 'stranger'}).`);
    return target;
  };
  const make = (stem: string, length: number, fill: (id: string) => Item) =>
    Array.from({ length }, (_, i): Item => (facts.push(`${stem}(${stem}${i}).`), { id: stem + i, ...fill(stem + i) }));
  const Label = make('label', 4, (id) => ({ name: value('labelName', id, 'String') }));
  const Artist = make('artist', size, (id) => ({
    name: value('name', id, 'String'),
    born: value('born', id, 'Int'),
    label: link('signedTo', id, Label),
    tags: distinct([1, 2, 3].slice(pick(fc.nat(3))).map(() => value('tag', id, 'String'))),
  }));
  const Album = make('album', 3 * size, (id) => ({
    title: value('title', id, 'String'),
    year: value('year', id, 'Int'),
    price: value('price', id, 'Float'),
    live: value('live', id, 'Boolean'),
    artist: link('by', id, Artist),
  }));
  for (const label of Label) label.artists = Artist.filter((artist) => artist.label === label);
  for (const artist of Artist) {
    artist.albums = Album.filter((album) => album.artist === artist);
    artist.years = distinct(artist.albums.map((album: Item) => album.year));
  }
  facts.push('name(stranger, "a"), born(stranger, 1), labelName(stranger, "a"), by(stray, artist0), year(stray, 1).');
  return { world: { Label, Artist, Album }, facts: facts.join('\n') };
}

function distinct(values: unknown[]) {
  return [...new Set(values)].filter((value) => value !== null);
}

function oneKeyOf(options: Record<string, fc.Arbitrary<unknown>>): fc.Arbitrary<Item> {
  return fc.oneof(...Object.entries(options).map(([key, value]) => value.map((given) => ({ [key]: given }))));
}

export function filterOf(kind: Kind, depth = 2): fc.Arbitrary<Item> {
  const options: Record<string, fc.Arbitrary<unknown>> = {};
  if (!isType(kind)) {
    const value = VALUES[kind]!;
    Object.assign(options, { eq: value, ne: value, in: fc.array(value, { maxLength: 4 }), isNull: fc.boolean() });
    if (kind !== 'Boolean') Object.assign(options, { lt: value, lte: value, gt: value, gte: value });
    options['notIn'] = options['in']!;
    if (kind === 'String' || kind === 'ID')
      Object.assign(options, { contains: value, startsWith: value, endsWith: value });
  } else {
    for (const [name, inner] of Object.entries(ONE[kind]))
      if (!isType(inner)) options[name] = filterOf(inner);
      else
        options[name] = depth
          ? fc.oneof(filterOf(inner, depth - 1), fc.record({ isNull: fc.boolean() }))
          : fc.constant({});
    if (depth) {
      for (const [name, inner] of Object.entries(MANY[kind])) {
        const item = filterOf(inner, depth - 1);
        options[name] = oneKeyOf({ some: item, none: item, every: item });
      }
      const part = filterOf(kind, depth - 1);
      Object.assign(options, {
        not: part,
        and: fc.array(part, { maxLength: 2 }),
        or: fc.array(part, { maxLength: 3 }),
      });
    }
  }
  const one = oneKeyOf(options);
  return fc.oneof(
    { arbitrary: one, weight: 4 },
    { arbitrary: fc.tuple(one, one).map(([a, b]) => ({ ...a, ...b })), weight: 1 },
  );
}

/** Such as `artist.label.name`. */
export function pathsOf(type: TypeName): string[] {
  return Object.entries(ONE[type]).flatMap(([name, kind]) =>
    isType(kind) ? pathsOf(kind).map((path) => `${name}.${path}`) : [name],
  );
}

export type Order = (readonly [path: string, direction: string])[];

export function orderOf(type: TypeName): fc.Arbitrary<Order> {
  return fc.array(fc.tuple(fc.constantFrom(...pathsOf(type)), fc.constantFrom('ASC', 'DESC')), { maxLength: 3 });
}

export function nested(path: string, value: unknown): Item {
  return path.split('.').reduceRight((inner, name) => ({ [name]: inner }), value) as Item;
}

export function orderInput(order: Order) {
  return order.map(([path, direction]) => nested(path, direction));
}

export function valueAt(item: Item, path: string) {
  return path.split('.').reduce((inner: any, name) => inner?.[name] ?? null, item);
}

/** No value comes first. UTF-8 bytes sort as code points do. */
export function compare(a: any, b: any): number {
  if (a === null || b === null) return Number(b === null) - Number(a === null);
  return typeof a === 'string' ? Buffer.compare(Buffer.from(a), Buffer.from(b)) : a - b;
}

export function sorted(items: Item[], order: Order): Item[] {
  const keys: Order = [...order, ['id', 'ASC']];
  return items.toSorted((a, b) =>
    keys.reduce(
      (sign, [path, way]) => sign || compare(valueAt(a, path), valueAt(b, path)) * (way === 'ASC' ? 1 : -1),
      0,
    ),
  );
}

export function fits(value: any, filter: Item, kind: Kind): boolean {
  const entries = Object.entries(filter);
  if (value === null)
    return entries.length ? entries.every(([key, given]) => key === 'isNull' && given) : !isType(kind);
  return entries.every(([key, given]) => {
    if (key === 'isNull') return !given;
    if (!isType(kind)) return SCALAR_TESTS[key]!(value, given);
    if (key === 'and') return given.every((part: Item) => fits(value, part, kind));
    if (key === 'or') return given.some((part: Item) => fits(value, part, kind));
    if (key === 'not') return !fits(value, given, kind);
    if (key in ONE[kind]) return fits(value[key], given, ONE[kind][key]!);
    return Object.entries(given as Item).every(([quantifier, inner]) => {
      const count = value[key].filter((item: unknown) => fits(item, inner, MANY[kind][key]!)).length;
      return quantifier === 'some' ? count > 0 : count === (quantifier === 'none' ? 0 : value[key].length);
    });
  });
}

const SCALAR_TESTS: Record<string, (value: any, given: any) => boolean> = {
  eq: (value, given) => value === given,
  ne: (value, given) => value !== given,
  in: (value, given) => given.includes(value),
  lt: (value, given) => compare(value, given) < 0,
  lte: (value, given) => compare(value, given) <= 0,
  gt: (value, given) => compare(value, given) > 0,
  gte: (value, given) => compare(value, given) >= 0,
  contains: (value, given) => value.includes(given),
  notIn: (value, given) => !given.includes(value),
  endsWith: (value, given) => value.endsWith(given),
  startsWith: (value, given) => value.startsWith(given),
};
