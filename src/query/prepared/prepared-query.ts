import { LRUCache } from 'lru-cache';
import { atomsOf, type Algebra, type Atom, type Term } from '../../logic/index.js';
import { simplify } from '../passes/index.js';
import { bind, bindText, shapeOf } from './shape.js';

const CACHED_CHARACTERS = 8_000_000;
/** Rules rewrite a query by its constants, so this many sets of values keep what they became. */
const KEPT_INSTANCES = 64;
const MOST_KEPT_VALUES = 100;

/** All queries of one shape. It holds what the passes made of them, and is what later rewrites are remembered by. */
export class PreparedQuery {
  /** With parameters. */
  readonly template: Algebra;
  /** The names of the passes that changed it. */
  readonly passes: readonly string[];
  readonly atoms: readonly Atom[];
  /** Whether rules bear on it, once somebody has asked. */
  needsRules: boolean | undefined;
  private instances: WeakMap<Algebra, LRUCache<string, Algebra>> | undefined;

  constructor(written: Algebra) {
    const passes = new Set<string>();
    this.template = simplify(written, (name) => passes.add(name));
    this.passes = [...passes];
    this.atoms = atomsOf(this.template);
  }

  /** A rewriting of the template, with the values in it. Under rules, equal values give the same object. */
  instance(rewritten: Algebra, values: readonly Term[]): Algebra {
    if (!this.needsRules || !values.length || values.length > MOST_KEPT_VALUES) return bind(rewritten, values);
    this.instances ??= new WeakMap();
    if (!this.instances.has(rewritten)) this.instances.set(rewritten, new LRUCache({ max: KEPT_INSTANCES }));
    const [known, key] = [this.instances.get(rewritten)!, values.join('\n')];
    if (!known.has(key)) known.set(key, bind(rewritten, values));
    return known.get(key)!;
  }

  /** A message on the template, with the values in it. */
  text(message: string, values: readonly Term[]): string {
    return bindText(message, values);
  }
}

/** The prepared queries of one role. */
export class PreparedQueries {
  private readonly byShape: LRUCache<string, PreparedQuery> = new LRUCache({
    maxSize: CACHED_CHARACTERS,
    sizeCalculation: (_: PreparedQuery, key: string): number => key.length + 1000,
  });
  /** Spares a caller that keeps its algebra the walk over it. */
  private readonly known: WeakMap<Algebra, { query: PreparedQuery; values: readonly Term[] }> = new WeakMap();

  /** `isGeneric` tells the constants on which no rewrite depends. */
  constructor(private readonly isGeneric: (constant: Term) => boolean) {}

  get size(): number {
    return this.byShape.size;
  }

  prepare(algebra: Algebra): { query: PreparedQuery; values: readonly Term[] } {
    let found = this.known.get(algebra);
    if (found) return found;
    const { template, key, values } = shapeOf(algebra, this.isGeneric);
    let query = this.byShape.get(key);
    if (!query) this.byShape.set(key, (query = new PreparedQuery(template)));
    this.known.set(algebra, (found = { query, values }));
    return found;
  }
}
