import type { GraphQLSchema } from 'graphql';
import { LRUCache } from 'lru-cache';
import type { KnowledgeBase } from '../knowledge/index.js';
import { RDF_TYPE, TRIPLE, predicateKey, type Predicate, type Term } from '../logic/index.js';
import type { Caller } from './access.js';
import type { ApiModule, RoleView } from './module.js';
import type { About } from './resolvers/core.js';
import { buildApi } from './schema.js';

const KEPT_SCHEMAS = 64;

/** The schema that each caller gets. Those who see everything share one, and so do roles for which nothing differs. */
export class RoleSchemas {
  readonly whole: GraphQLSchema;
  private readonly byRoles: LRUCache<string, GraphQLSchema> = new LRUCache({ max: KEPT_SCHEMAS });

  /** With `prunes`, what a role may not see or do is left out of its schema. */
  constructor(
    private readonly about: About,
    private readonly typed: ApiModule | undefined,
    private readonly kb: KnowledgeBase,
    private readonly prunes: boolean,
  ) {
    this.whole = buildApi(about, typed);
  }

  of(caller: Caller): GraphQLSchema {
    if (!caller.visible && !(this.prunes && caller.refusal)) return this.whole;
    const key = caller.roles.join('\n');
    let schema = this.byRoles.get(key);
    if (!schema) this.byRoles.set(key, (schema = this.build(caller)));
    return schema;
  }

  private build({ visible, grant }: Caller): GraphQLSchema {
    const { prunes } = this;
    const derived = new Set(
      this.kb.predicates().flatMap((predicate) => (predicate.derived ? predicateKey(predicate) : [])),
    );
    const guarded = visible?.rows?.security.roles.flatMap(({ policies }) => policies.map(({ type }) => type)) ?? [];
    const view: RoleView = {
      prunes,
      sees: (name: Term): boolean => name === TRIPLE || name === RDF_TYPE || visible!(name),
      seesPartOf: (predicate: Predicate): boolean =>
        derived.has(predicateKey(predicate)) || (predicate.arity === 1 && guarded.includes(predicate.name)),
    };
    const typed = visible && this.typed?.forRole ? this.typed.forRole(view) : this.typed;
    if (typed === this.typed && !prunes) return this.whole;
    return buildApi(this.about, typed, prunes ? (name): boolean => grant?.mutations.has(name) ?? false : undefined);
  }
}
