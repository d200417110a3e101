import { readFileSync } from 'node:fs';
import { makeExecutableSchema } from '@graphql-tools/schema';
import {
  Kind,
  extendSchema,
  parse,
  printType,
  GraphQLObjectType,
  type DocumentNode,
  type GraphQLSchema,
} from 'graphql';
import type { ApiModule } from './module.js';
import { accessResolvers } from './resolvers/access.js';
import { consoleResolvers } from './resolvers/console.js';
import { coreResolvers, type About } from './resolvers/core.js';
import { reasoningResolvers } from './resolvers/reasoning.js';
import { uploadResolvers } from './resolvers/upload.js';

/** The whole API: the core, reasoning, access, and the user's typed schema if there is one. */
export function buildApi(
  about: About,
  typed: ApiModule | undefined,
  keepsMutation?: (name: string) => boolean,
): GraphQLSchema {
  const modules: ApiModule[] = [
    { typeDefs: sdl('core'), resolvers: coreResolvers(about) },
    { typeDefs: sdl('reasoning'), resolvers: reasoningResolvers },
    { typeDefs: sdl('upload'), resolvers: uploadResolvers },
    { typeDefs: sdl('access'), resolvers: accessResolvers },
    { typeDefs: sdl('console'), resolvers: consoleResolvers(typed) },
    ...(typed ? [typed] : []),
  ];
  const schema = makeExecutableSchema({
    typeDefs: modules.map(({ typeDefs }) => (keepsMutation ? withMutations(typeDefs, keepsMutation) : typeDefs)),
    resolvers: modules.map(({ resolvers }) => resolvers),
    resolverValidationOptions: { requireResolversToMatchSchema: keepsMutation ? 'ignore' : 'error' },
  });
  return withLiveFields(schema, typed?.liveFields ?? []);
}

function sdl(name: string): string {
  return readFileSync(new URL(`../../schema/${name}.graphql`, import.meta.url), 'utf8');
}

function withMutations(typeDefs: string | DocumentNode, keeps: (name: string) => boolean): DocumentNode {
  const document = typeof typeDefs === 'string' ? parse(typeDefs) : typeDefs;
  const definitions = document.definitions.flatMap((node): DocumentNode['definitions'] => {
    const isType = node.kind === Kind.OBJECT_TYPE_DEFINITION || node.kind === Kind.OBJECT_TYPE_EXTENSION;
    if (!isType || node.name.value !== 'Mutation') return [node];
    const fields = node.fields?.filter(({ name }) => keeps(name.value));
    return fields?.length ? [{ ...node, kind: Kind.OBJECT_TYPE_DEFINITION, fields }] : [];
  });
  return { ...document, definitions };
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
