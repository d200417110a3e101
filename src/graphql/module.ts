import type { IExecutableSchemaDefinition } from '@graphql-tools/schema';
import type { DocumentNode } from 'graphql';
import type { WritableClass } from '../knowledge/policies/index.js';
import type { Predicate, Term } from '../logic/index.js';
import type { RequestContext } from './context.js';

export type Resolvers = Exclude<NonNullable<IExecutableSchemaDefinition<RequestContext>['resolvers']>, unknown[]>;

/** What a role sees, as far as a schema can tell. */
export interface RoleView {
  /** Whether what it does not see is to be left out, and not only empty. */
  readonly prunes: boolean;
  sees(predicate: Term): boolean;
  /** Whether it may lack some atoms of a predicate that it sees. */
  seesPartOf(predicate: Predicate): boolean;
}

/** A part of the API. */
export interface ApiModule {
  readonly typeDefs: string | DocumentNode;
  readonly resolvers: Resolvers;
  /** Fields of Query that can also be subscribed to. */
  readonly liveFields?: readonly string[];
  /** The predicates that it reads. */
  readonly predicates?: readonly { readonly predicate: Predicate }[];
  /** What its mutations write. */
  readonly classes?: readonly WritableClass[];
  /** Itself if nothing differs for the role, and undefined if nothing is left. */
  forRole?(view: RoleView): ApiModule | undefined;
}
