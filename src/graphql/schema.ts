import { readFileSync } from 'node:fs';
import { makeExecutableSchema } from '@graphql-tools/schema';
import { extendSchema, parse, printType, GraphQLObjectType, type GraphQLSchema } from 'graphql';
import type { ApiModule } from './module.js';
import { accessResolvers } from './resolvers/access.js';
import { coreResolvers, type About } from './resolvers/core.js';
import { reasoningResolvers } from './resolvers/reasoning.js';
import { uploadResolvers } from './resolvers/upload.js';

/** The whole API: the core, reasoning, access, and the user's typed schema if there is one. */
export function buildApi(about: About, typed: ApiModule | undefined): GraphQLSchema {
  const modules: ApiModule[] = [
    { typeDefs: sdl('core'), resolvers: coreResolvers(about) },
    { typeDefs: sdl('reasoning'), resolvers: reasoningResolvers },
    { typeDefs: sdl('upload'), resolvers: uploadResolvers },
    { typeDefs: sdl('access'), resolvers: accessResolvers },
    ...(typed ? [typed] : []),
  ];
  const schema = makeExecutableSchema({
    typeDefs: modules.map(({ typeDefs }) => typeDefs),
    resolvers: modules.map(({ resolvers }) => resolvers),
  });
  return withLiveFields(schema, typed?.liveFields ?? []);
}

function sdl(name: string): string {
  return readFileSync(new URL(`../../schema/${name}.graphql`, import.meta.url), 'utf8');
}

/** A subscription is its query run again, so these fields of Query stand under Subscription too, resolvers and all. */
function withLiveFields(schema: GraphQLSchema, names: readonly string[]): GraphQLSchema {
  if (!names.length) return schema;
  const { fields } = schema.getQueryType()!.toConfig();
  const live = new GraphQLObjectType({
    name: 'Subscription',
    fields: Object.fromEntries(names.map((name) => [name, fields[name]!])),
  });
  const extended = extendSchema(schema, parse(`extend ${printType(live)}`));
  for (const name of names) extended.getSubscriptionType()!.getFields()[name]!.resolve = fields[name]!.resolve;
  return extended;
}
