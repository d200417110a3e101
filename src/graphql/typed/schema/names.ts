import { readFileSync, readdirSync } from 'node:fs';
import { Kind, parse } from 'graphql';
import type { ClassType, Field, LinkField, Model, ScalarField } from './model.js';
import type { Scalar } from './scalars.js';

const CORE_SCHEMA = new URL('../../../../schema/', import.meta.url);
const RESERVED_TYPE =
  /^(?:(?:Query|Mutation|Subscription|ID|String|Int|Float|Boolean|_Any|_Entity|_Service)$|Kb[A-Z]|__)/;
const WHERE_KEYWORDS = ['and', 'or', 'not', 'isNull'];
const SUFFIXES = [
  ...['Where', 'ListFilter', 'OrderBy', 'Page', 'Input', 'Items'],
  ...['Aggregate', 'Group', 'GroupBy', 'GroupOrderBy', 'Values', 'Sums', 'Averages'],
] as const;

/** The names that are generated for one @class type. */
export interface TypeNames extends Readonly<Record<(typeof SUFFIXES)[number], string>> {
  readonly Edge: string;
  readonly lookup: string;
  /** The @unique fields, by the name of the root field that looks each up. */
  readonly keyLookups: ReadonlyMap<string, ScalarField>;
  readonly list: string;
  readonly aggregate: string;
  readonly create: string;
  readonly update: string;
  readonly delete: string;
  /** The fields by their key in `where`, which differs for a field called `and`, `or`, `not` or `isNull`. */
  readonly filters: ReadonlyMap<string, Field>;
  /** The lists of objects, by the name of the field that aggregates each. */
  readonly aggregates: ReadonlyMap<string, LinkField>;
}

export interface Names {
  of(type: ClassType): TypeNames;
  /** The input types that filter one value, and a list of them. */
  filter(scalar: Scalar): { readonly one: string; readonly many: string };
  /** A root field or a type that chooses after all of the above, so that it renames none. One wish always gets one name. */
  later(kind: 'field' | 'type', wish: string): string;
}

export function isReservedTypeName(name: string): boolean {
  return RESERVED_TYPE.test(name);
}

/** Gives out names that are not taken, adding `_` until one is free. */
function claimer(taken: Iterable<string>): (wish: string) => string {
  const used = new Set(taken);
  return (wish: string): string => {
    let name = wish;
    while (used.has(name)) name += '_';
    used.add(name);
    return name;
  };
}

/** The user's own names always stand. Of the generated ones, lookups choose first, then the rest in the SDL's order. */
export function generateNames({ types, enums }: Model): Names {
  const rootName = claimer([...coreRootFields(), '_service', '_entities']);
  const claimType = claimer([...types.map((type) => type.name), ...enums.map((node) => node.name.value)]);
  // A type called Kb would otherwise reach into the names of the core.
  const typeName = (stem: string, suffix: string): string =>
    claimType(isReservedTypeName(stem + suffix) ? `${stem}_${suffix}` : stem + suffix);
  const lookups = types.map((type) => rootName(lowerFirst(type.name)));
  const byType = new Map(
    types.map((type, i): [ClassType, Omit<TypeNames, 'Edge' | 'keyLookups'>] => {
      const fields = [...type.fields.values()];
      const key = claimer([...WHERE_KEYWORDS, ...type.fields.keys()]);
      const sibling = claimer(type.fields.keys());
      const lists = fields.filter((field): field is LinkField => field.kind === 'link' && field.many);
      const generated = Object.fromEntries(SUFFIXES.map((suffix) => [suffix, typeName(type.name, suffix)]));
      return [
        type,
        {
          ...(generated as Record<(typeof SUFFIXES)[number], string>),
          lookup: lookups[i]!,
          list: rootName(`${lowerFirst(type.name)}List`),
          aggregate: rootName(`${lowerFirst(type.name)}Aggregate`),
          create: rootName(`create${type.name}`),
          update: rootName(`update${type.name}`),
          delete: rootName(`delete${type.name}`),
          filters: new Map(
            fields.map((field) => [WHERE_KEYWORDS.includes(field.name) ? key(field.name) : field.name, field]),
          ),
          aggregates: new Map(lists.map((field) => [sibling(`${field.name}Aggregate`), field])),
        },
      ];
    }),
  );
  const enumFilters = new Map(
    enums.map(({ name: { value } }) => [
      value,
      { one: typeName(value, 'Filter'), many: typeName(value, 'ListFilter') },
    ]),
  );
  // These choose after the above, so that they rename none of them.
  const all = new Map(
    types.map((type, i): [ClassType, TypeNames] => {
      const keys = [...type.fields.values()].filter(
        (field): field is ScalarField =>
          field.kind === 'scalar' && field.isUnique && !field.scalar.isOpaque && !field.scalar.item,
      );
      const lookupBy = ({ name }: Field): string =>
        rootName(`${lookups[i]}By${name.charAt(0).toUpperCase()}${name.slice(1)}`);
      const keyLookups = new Map(keys.map((field) => [lookupBy(field), field]));
      return [type, { ...byType.get(type)!, Edge: typeName(type.name, 'Edge'), keyLookups }];
    }),
  );
  const later = new Map<string, string>();
  return {
    of: (type) => all.get(type)!,
    later(kind: 'field' | 'type', wish: string): string {
      const key = `${kind} ${wish}`;
      if (!later.has(key))
        later.set(key, kind === 'field' ? rootName(wish) : claimType(wish.replace(/^Kb(?=[A-Z])/, 'Kb_')));
      return later.get(key)!;
    },
    filter({ name }: Scalar): { one: string; many: string } {
      const stem = name.startsWith('Kb') ? name : `Kb${name}`;
      return enumFilters.get(name) ?? { one: `${stem}Filter`, many: `${stem}ListFilter` };
    },
  };
}

function lowerFirst(name: string): string {
  return name.charAt(0).toLowerCase() + name.slice(1);
}

function coreRootFields(): string[] {
  return readdirSync(CORE_SCHEMA)
    .filter((file) => file.endsWith('.graphql'))
    .flatMap((file) => parse(readFileSync(new URL(file, CORE_SCHEMA), 'utf8')).definitions)
    .filter((node) => node.kind === Kind.OBJECT_TYPE_DEFINITION || node.kind === Kind.OBJECT_TYPE_EXTENSION)
    .filter((node) => !node.name.value.startsWith('Kb'))
    .flatMap((node) => node.fields?.map((field) => field.name.value) ?? []);
}
