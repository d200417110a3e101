import { Kind, parse, print, printSchema, type DefinitionNode, type GraphQLSchema } from 'graphql';
import { badInput, limitExceeded } from '../../../logic/index.js';
import type { RequestContext } from '../../context.js';
import type { Compiler } from '../compile/compiler.js';
import type { ClassType, Model } from '../schema/model.js';
import { isReservedTypeName } from '../schema/names.js';
import type { TypedObject } from './level.js';
import { planLookup } from './lookup.js';
import { ObjectPlan } from './objects.js';
import { present } from './plain.js';
import type { ObjectReader } from './request-coalescer.js';
import type { Resolver } from './resolvers.js';
import { planner } from './selection.js';

const LINK = 'extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", "@shareable"])';
const OWN_NAMES: ReadonlySet<string> = new Set(['_Any', '_Entity', '_Service', '_entities', '_service']);
const ROOTS: ReadonlySet<string> = new Set(['Query', 'Mutation', 'Subscription']);
const [KEY, SHAREABLE] = (
  parse('type T @key(fields: "id") @shareable').definitions[0] as DefinitionNode & {
    kind: Kind.OBJECT_TYPE_DEFINITION;
  }
).directives!;

export function subgraphTypeDefs({ types }: Model): string {
  return `
    "An entity's __typename and id."
    scalar _Any
    union _Entity = ${types.map((type) => type.name).join(' | ')}
    type _Service { sdl: String! }
    extend type Query {
      "For an Apollo Federation router."
      _service: _Service!
      "For an Apollo Federation router."
      _entities(representations: [_Any!]!): [_Entity]!
    }`;
}

/** The Query fields of an Apollo Federation 2 subgraph in which each @class type is an entity. */
export function subgraphResolvers(model: Model, compiler: Compiler): Record<string, Resolver> {
  const types = new Map(model.types.map((type) => [type.name, type]));
  const plansFor = planner((selected) => {
    const plans = new Map<ClassType, ObjectReader<string>>();
    return (type: ClassType): ObjectReader<string> =>
      plans.get(type) ?? plans.set(type, planLookup(new ObjectPlan(type, selected, compiler), compiler)).get(type)!;
  });
  let sdl: string | undefined;
  return {
    _service: (_, __, ___, info) => ({ sdl: (sdl ??= subgraphSdl(info.schema, model, compiler)) }),
    async _entities(_, args, context, info): Promise<unknown> {
      const representations = args.representations as unknown[];
      const { maxRows } = compiler.limits;
      if (representations.length > maxRows)
        throw limitExceeded('limits.maxRows', `_entities takes at most ${maxRows} representations`);
      const byType = new Map<ClassType, Map<number, string>>();
      representations.forEach((representation, position) => {
        const { __typename, id } = representation as Record<string, unknown>;
        const type = types.get(__typename as string);
        if (!type || !(typeof id === 'string' || Number.isSafeInteger(id)))
          throw badInput(`Representation ${position} needs the __typename of a @class type, and an id`);
        byType.set(type, (byType.get(type) ?? new Map()).set(position, String(id)));
      });
      const entities = new Array<TypedObject | null>(representations.length).fill(null);
      const planOf = plansFor(info);
      await Promise.all([...byType].map(([type, ids]) => readEntities(context, planOf(type), ids, entities)));
      return present(entities, context, info);
    },
  };
}

/** Reads all the entities of one type together, and puts each at its position. */
async function readEntities(
  context: RequestContext,
  read: ObjectReader<string>,
  ids: ReadonlyMap<number, string>,
  entities: (TypedObject | null)[],
): Promise<void> {
  const objects = await read(context, [...ids.values()]);
  [...ids.keys()].forEach((position, i) => (entities[position] = objects[i]!));
}

/** The served schema with Apollo's directives. Core types are shareable, because every gateway has them. */
function subgraphSdl(schema: GraphQLSchema, model: Model, { names }: Compiler): string {
  const types = new Map(model.types.map((type) => [type.name, type]));
  const typedRoots = new Set(
    model.types
      .map(names.of)
      .flatMap((own) => [own.lookup, own.list, own.aggregate, own.create, own.update, own.delete]),
  );
  const definitions = parse(printSchema(schema)).definitions.flatMap((node): DefinitionNode[] => {
    if ('name' in node && OWN_NAMES.has(node.name!.value)) return [];
    if (node.kind !== Kind.OBJECT_TYPE_DEFINITION) return [node];
    const name = node.name.value;
    if (name.startsWith('Kb') && isReservedTypeName(name)) return [{ ...node, directives: [SHAREABLE!] }];
    if (ROOTS.has(name)) {
      const fields = node.fields!.filter(({ name }) =>
        model.sharesCore ? !OWN_NAMES.has(name.value) : typedRoots.has(name.value),
      );
      return fields.length ? [{ ...node, fields }] : [];
    }
    const type = types.get(name);
    if (!type) return [node];
    const fields = node.fields!.map((field) => {
      const isShared = type.fields
        .get(field.name.value)
        ?.node.directives?.some(({ name }) => name.value === 'shareable');
      return isShared ? { ...field, directives: [...(field.directives ?? []), SHAREABLE!] } : field;
    });
    return [{ ...node, fields, directives: [KEY!] }];
  });
  return `${LINK}\n\n${print({ kind: Kind.DOCUMENT, definitions })}\n`;
}
