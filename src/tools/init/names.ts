import { STANDARD_PREFIXES, TRIPLE } from '../../logic/index.js';
import { camelCase, capitalise, decapitalise } from './words.js';

const RESERVED_TYPES = ['Query', 'Mutation', 'Subscription', 'String', 'Int', 'Float', 'Boolean', 'ID'];
const FILTER_OPERATORS = ['and', 'or', 'not'];
const KEYWORDS = ['true', 'false', 'not'];

/** Hands out each name once. */
export class NamePool {
  private readonly taken: Set<string>;
  private readonly counts: Map<string, number> = new Map();

  constructor(reserved: readonly string[] = []) {
    this.taken = new Set(reserved);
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

/** The names that must differ across all sources. */
export class Names {
  readonly predicates: NamePool = new NamePool([...KEYWORDS, TRIPLE]);
  /** Prefix to namespace, for the config. */
  readonly prefixes: Map<string, string> = new Map();
  private readonly types: NamePool = new NamePool(RESERVED_TYPES);
  private readonly prefixNames: NamePool = new NamePool([...Object.keys(STANDARD_PREFIXES), 'http', 'https', 'urn']);
  private readonly prefixOf: Map<string, string> = new Map(
    Object.entries(STANDARD_PREFIXES).map(([prefix, namespace]) => [namespace, prefix]),
  );

  /** A GraphQL type for `name`. If that is taken, `owner` goes in front: the store, schema or vocabulary. */
  type(name: string, owner: string, noun: string): string {
    const wishes = [name, `${owner} ${name}`].map((wish) => capitalise(camelCase(wish, noun)));
    return this.types.take(...wishes.map((wish) => (/^Kb[A-Z]/.test(wish) ? capitalise(noun) + wish : wish)));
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
