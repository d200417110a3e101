import type { ApiModule, RoleView } from '../module.js';
import type { Describing } from '../type-info.js';
import { Compiler } from './compile/compiler.js';
import type { TypedObject } from './execute/level.js';
import { queryResolvers, typeResolvers } from './execute/resolvers.js';
import { subgraphResolvers, subgraphTypeDefs } from './execute/subgraph.js';
import { mutationResolvers } from './mutate/mutations.js';
import { writableClasses } from './mutate/writable.js';
import { describeTypes } from './schema/describe.js';
import { generateNames } from './schema/names.js';
import { narrowSdl } from './schema/narrow.js';
import { readModel, type SchemaOptions, type SchemaSource } from './schema/read-model.js';
import { scalarTypesOf } from './schema/scalar-types.js';
import { summableTypes, typeDefsOf } from './schema/type-defs.js';
import { joinsOf, predicatesOf, type Join, type PredicateUse } from './schema/usage.js';

export { isReservedTypeName } from './schema/names.js';

export interface TypedModule extends ApiModule, Describing {
  readonly predicates: PredicateUse[];
  readonly joins: Join[];
}

/** The API that the user's SDL describes. A mistake in it is BAD_INPUT with file and line. */
export function typedModule(source: SchemaSource, options: SchemaOptions): TypedModule {
  const model = readModel(source, options);
  const names = generateNames(model);
  const compiler = new Compiler(names, options.limits);
  const summable = summableTypes(model);
  const queries = merged(model.types.map((type) => queryResolvers(type, compiler)));
  return {
    typeDefs: typeDefsOf(model, names) + subgraphTypeDefs(model),
    resolvers: {
      ...Object.fromEntries(scalarTypesOf(model).map((type) => [type.name, type])),
      ...merged(model.types.map((type) => typeResolvers(type, compiler, summable))),
      Query: { ...queries, ...subgraphResolvers(model, compiler) },
      Mutation: merged(model.types.map((type) => mutationResolvers(model, type, compiler))),
      _Entity: { __resolveType: (object: TypedObject): string => object.level.type.name },
    } as ApiModule['resolvers'],
    liveFields: Object.keys(queries),
    predicates: predicatesOf(model),
    joins: joinsOf(model),
    classes: writableClasses(model, names),
    describe: (context, schema) => describeTypes(model, names, context, schema),
    forRole(view: RoleView): ApiModule | undefined {
      const text = narrowSdl(source, model, view);
      if (text === source.text) return this;
      return text === undefined ? undefined : typedModule({ ...source, text }, options);
    },
  };
}

function merged<T>(parts: readonly Record<string, T>[]): Record<string, T> {
  return Object.fromEntries(parts.flatMap((part) => Object.entries(part)));
}
