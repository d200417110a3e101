import type { IExecutableSchemaDefinition } from '@graphql-tools/schema';
import type { DocumentNode } from 'graphql';
import type { RequestContext } from './context.js';

export type Resolvers = Exclude<NonNullable<IExecutableSchemaDefinition<RequestContext>['resolvers']>, unknown[]>;

/** A part of the API. */
export interface ApiModule {
  readonly typeDefs: string | DocumentNode;
  readonly resolvers: Resolvers;
  /** Fields of Query that can also be subscribed to. */
  readonly liveFields?: readonly string[];
}
