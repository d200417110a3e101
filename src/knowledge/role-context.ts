import { LRUCache } from 'lru-cache';
import { restrictSources, type Federation, type Sources } from '../federation/index.js';
import { EMPTY_THEORY, predicateKey, predicateOf, type Algebra, type Predicate, type Theory } from '../logic/index.js';
import { PlanCache, simplify, type MemoryBudget } from '../query/index.js';
import { Optimiser, Reasoner, type Strategy } from '../reasoning/index.js';
import type { KnowledgeOptions, Visibility } from './options.js';
import type { Window } from './paging/index.js';
import { visibleTheory } from './visible-theory.js';

const OPTIMISER_BUDGET_MS = 25;
const WINDOW_BYTES = 48 * 1024 * 1024;
/** Also the longest that a later page can lag behind a change made directly in a view's database. */
const WINDOW_MS = 10_000;

/** The knowledge base as one role sees it under one set of rules, with all that is cached for that. */
export class RoleContext {
  readonly theory: Theory;
  readonly reasoner: Reasoner;
  readonly plans: PlanCache = new PlanCache();
  /** The predicates that rules conclude, by key. */
  readonly derived: ReadonlyMap<string, Predicate>;
  readonly windows: LRUCache<string, Window> = new LRUCache({
    maxSize: WINDOW_BYTES,
    sizeCalculation: (window: Window): number => window.bytes + 1,
    ttl: WINDOW_MS,
    ttlAutopurge: true,
  });
  private readonly withRules: Optimiser;
  private readonly withoutRules: Optimiser;
  private readonly simplified: WeakMap<Algebra, Algebra> = new WeakMap();
  /** The knowledge base, and each transaction. */
  private users: number = 1;

  constructor(
    theory: Theory,
    readonly visible: Visibility | undefined,
    federation: Federation,
    { dependencies, limits, openDiskStore }: KnowledgeOptions,
    memory: MemoryBudget,
  ) {
    this.theory = visible ? visibleTheory(theory, visible) : theory;
    const declared = visible ? visibleTheory(dependencies, visible) : dependencies;
    const shows = visible && ((predicate: Predicate): boolean => visible(predicate.name));
    this.withRules = new Optimiser(this.theory, declared, OPTIMISER_BUDGET_MS);
    this.withoutRules = new Optimiser(EMPTY_THEORY, declared, OPTIMISER_BUDGET_MS);
    this.reasoner = new Reasoner({ theory: this.theory, federation, limits, memory, visible: shows, openDiskStore });
    this.derived = new Map(
      this.theory.rules.flatMap((rule) => rule.head.map((atom) => [predicateKey(atom), predicateOf(atom)] as const)),
    );
  }

  restrict(sources: Sources): Sources {
    const { visible } = this;
    return visible ? restrictSources(sources, (predicate) => visible(predicate.name)) : sources;
  }

  simplify(algebra: Algebra): Algebra {
    let simple = this.simplified.get(algebra);
    if (!simple) this.simplified.set(algebra, (simple = simplify(algebra)));
    return simple;
  }

  optimiserFor(strategy: Strategy): Optimiser {
    return strategy === 'NONE' ? this.withoutRules : this.withRules;
  }

  retain(): this {
    this.users++;
    return this;
  }

  /** The last user frees what was derived. */
  async release(): Promise<void> {
    if (--this.users) return;
    this.windows.clear();
    await this.reasoner.close();
  }
}
