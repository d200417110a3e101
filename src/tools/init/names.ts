import { STANDARD_PREFIXES, TRIPLE } from '../../logic/index.js';
import { camelCase, capitalise, decapitalise } from './words.js';

const RESERVED_TYPES = ['Query', 'Mutation', 'Subscription', 'String', 'Int', 'Float', 'Boolean', 'ID'];
const FILTER_OPERATORS = ['and', 'or', 'not'];
const KEYWORDS = ['true', 'false', 'not'];

/** Hands out each name once. */
export class NamePool {
  private readonly taken: Set<string>;
  private readonly counts: Map<string, number> = new Map();
  /** By what each was given to. */
  readonly given: Map<string, string>;

  constructor(reserved: readonly string[] = [], given: Readonly<Record<string, string>> = {}) {
    this.given = new Map(Object.entries(given));
    this.taken = new Set([...reserved, ...this.given.values()]);
  }

  /** Like `take`, but the same origin gets the same name again, also in a later run. */
  takeFor(origin: string, ...wishes: readonly string[]): string {
    if (!this.given.has(origin)) this.given.set(origin, this.take(...wishes));
    return this.given.get(origin)!;
  }

  reserve(name: string): void {
    this.taken.add(name);
  }

  /** The first of the wishes that is free, or else the last one with a number. */
  take(...wishes: readonly string[]): string {
    let name = wishes.find((wish) => !this.taken.has(wish));
    const last = wishes.at(-1)!;
    while (name === undefined || this.taken.has(name)) {
      this.counts.set(last, (this.counts.get(last) ?? 1) + 1);
      name = `${last}${/\d$/.test(last) ? '_' : ''}${this.counts.get(last)}`;
    }
    this.taken.add(name);
    return name;
  }
}

/** The fields of one type. */
export function fieldNames(): NamePool {
  return new NamePool(['id', ...FILTER_OPERATORS]);
}

/** For a column or a property. One that is called "id" becomes `userId` in the type User. */
export function valueFieldWishes(given: string, type: string): string[] {
  const name = camelCase(given, 'field');
  if (name === 'id') return [`${decapitalise(type)}Id`, 'idValue'];
  return [FILTER_OPERATORS.includes(name) ? `${name}Value` : name];
}

type Pairs = Record<string, string>;

/** The names that must differ across all sources. */
export class Names {
  readonly predicates: NamePool;
  /** Prefix to namespace, for the config. */
  readonly prefixes: Map<string, string> = new Map();
  private readonly types: NamePool;
  private readonly prefixNames: NamePool = new NamePool([...Object.keys(STANDARD_PREFIXES), 'http', 'https', 'urn']);
  private readonly prefixOf: Map<string, string> = new Map(
    Object.entries(STANDARD_PREFIXES).map(([prefix, namespace]) => [namespace, prefix]),
  );

  /** `earlier` is what an earlier run gave out, and `taken` are predicates that are in use. */
  constructor(earlier?: { types: Pairs; predicates: Pairs; prefixes: Pairs }, taken: readonly string[] = []) {
    this.types = new NamePool(RESERVED_TYPES, earlier?.types);
    this.predicates = new NamePool([...KEYWORDS, TRIPLE, ...taken], earlier?.predicates);
    for (const [prefix, namespace] of Object.entries(earlier?.prefixes ?? {})) this.prefix(namespace, prefix);
  }

  given(): { types: Pairs; predicates: Pairs } {
    return { types: Object.fromEntries(this.types.given), predicates: Object.fromEntries(this.predicates.given) };
  }

  /** A GraphQL type for `name`. If that is taken, the `owner` goes in front: the store, schema or vocabulary. */
  type(origin: string, name: string, owner: string, noun: string, ...further: readonly string[]): string {
    const wishes = [name, ...further, `${owner} ${name}`].map((wish) => capitalise(camelCase(wish, noun)));
    return this.types.takeFor(
      origin,
      ...wishes.map((wish) => (/^Kb[A-Z]/.test(wish) ? capitalise(noun) + wish : wish)),
    );
  }

  /** Keeps later types from the names whose lookups would displace this type's list or aggregate. */
  shield(type: string): void {
    for (const suffix of ['List', 'Aggregate']) this.types.reserve(type + suffix);
  }

  /** The prefix of a namespace, declared under the wished name if it has none yet. */
  prefix(namespace: string, wish: string): string {
    if (!this.prefixOf.has(namespace)) {
      const prefix = this.prefixNames.take(wish);
      this.prefixOf.set(namespace, prefix);
      this.prefixes.set(prefix, namespace);
    }
    return this.prefixOf.get(namespace)!;
  }

  /** The prefix of the ids that views make for the rows or nodes of a store. */
  idPrefix(store: string): string {
    return this.prefix(`http://example.org/${store}/`, store);
  }
}
