import { restrictSources, type Federation, type Sources } from '../federation/index.js';
import { EMPTY_THEORY, predicateKey, predicateOf, type Atom, type Predicate, type Theory } from '../logic/index.js';
import {
  OrderedIndexes,
  PageCache,
  PlanCache,
  PreparedQueries,
  type MemoryBudget,
  type Method,
} from '../query/index.js';
import { Optimiser, Reasoner, relevantRules, type Strategy } from '../reasoning/index.js';
import type { KnowledgeOptions, Visibility } from './options.js';
import { visibleTheory } from './visible-theory.js';

const OPTIMISER_BUDGET_MS = 25;
/** They hold stated atoms, so all roles and rule sets share them. */
const INDEXES: WeakMap<Federation, OrderedIndexes> = new WeakMap();

/** The knowledge base as one role sees it under one set of rules, with all that is cached for that. */
export class RoleContext {
  readonly theory: Theory;
  readonly reasoner: Reasoner;
  readonly plans: PlanCache = new PlanCache();
  /** The predicates that rules conclude, by key. */
  readonly derived: ReadonlyMap<string, Predicate>;
  readonly pages: PageCache = new PageCache();
  /** What a query runs by unless it names a method. */
  readonly method: Method;
  readonly indexes: OrderedIndexes;
  readonly prepared: PreparedQueries = new PreparedQueries(
    (constant) => this.withRules.isGeneric(constant) && this.withoutRules.isGeneric(constant),
  );
  private readonly withRules: Optimiser;
  private readonly withoutRules: Optimiser;
  /** The knowledge base, and each transaction. */
  private users: number = 1;

  constructor(
    theory: Theory,
    readonly visible: Visibility | undefined,
    federation: Federation,
    { dependencies, limits, openDiskStore, pushDown = true }: KnowledgeOptions,
    memory: MemoryBudget,
  ) {
    this.theory = visible ? visibleTheory(theory, visible) : theory;
    if (!INDEXES.has(federation)) INDEXES.set(federation, new OrderedIndexes(federation, limits));
    this.indexes = INDEXES.get(federation)!;
    this.method = pushDown ? 'AUTO' : 'BACKTRACK';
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

  /** Whether rules bear on any of the atoms. */
  isDerived(atoms: readonly Atom[]): boolean {
    const { rules, top } = this.theory;
    return (
      atoms.some(({ predicate }) => predicate === top) || (rules.length > 0 && relevantRules(rules, atoms).length > 0)
    );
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
    this.pages.clear();
    await this.reasoner.close();
  }
}
