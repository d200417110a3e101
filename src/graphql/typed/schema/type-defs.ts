import { print, visit, type EnumTypeDefinitionNode, type StringValueNode } from 'graphql';
import { mutationTypes } from '../mutate/type-defs.js';
import type { ClassType, Field, Model } from './model.js';
import type { Names } from './names.js';
import { scalarTypesOf } from './scalar-types.js';
import type { Scalar } from './scalars.js';
import { DOCUMENT } from './source-scalars.js';

const DOCUMENT_TESTS = `"The keys, and places in lists from 0, that lead to the value to test. By default the whole." path: [String!]
  eq: KbDocument ne: KbDocument in: [KbDocument!] lt: KbJSON lte: KbJSON gt: KbJSON gte: KbJSON contains: String startsWith: String`;

const TEXT_TESTS = `contains: String startsWith: String endsWith: String
  "The tests beside it compare the text in upper case, by Unicode's rules." ignoreCase: Boolean`;

/** The SDL that is served: the user's types without our directives, and all that is generated for them. */
export function typeDefsOf(model: Model, names: Names): string {
  const summable = summableTypes(model);
  return [
    ...scalarTypesOf(model).map((type) => `scalar ${type.name}`),
    '"Objects without a value come first in ASC and last in DESC." enum KbOrder { ASC DESC }',
    '"A week starts on Monday." enum KbBucket { HOUR DAY WEEK MONTH QUARTER YEAR }',
    ...model.enums.map(enumType),
    ...scalarFilters(model, names),
    ...model.types.flatMap((type) => [
      objectType(type, names),
      listTypes(type, names),
      aggregateTypes(type, names, summable),
      mutationTypes(type, names),
    ]),
  ].join('\n');
}

/** The types from which a number can be reached through to-one fields. */
export function summableTypes({ types }: Model): Set<ClassType> {
  const summable = new Set<ClassType>();
  for (let before = -1; before < summable.size;) {
    before = summable.size;
    for (const type of types) if (summableFields(type, summable).length) summable.add(type);
  }
  return summable;
}

export function summableFields(type: ClassType, summable: ReadonlySet<ClassType>): Field[] {
  return toOneFields(type).filter((field) =>
    field.kind === 'link' ? summable.has(field.target) : field.scalar.totals,
  );
}

/** The to-one fields that can be sorted and grouped by. */
export function toOneFields(type: ClassType): Field[] {
  return [...type.fields.values()].filter(
    (field) => !field.many && (field.kind === 'link' || !field.scalar.isUnordered),
  );
}

function enumType(node: EnumTypeDefinitionNode): string {
  return print(visit(node, { Directive: ({ name }) => (name.value === 'deprecated' ? undefined : null) }));
}

function isList(field: Field): boolean {
  return field.many || (field.kind === 'scalar' && !!field.scalar.item);
}

function described(node: { readonly description?: StringValueNode }): string {
  return node.description ? `${print(node.description)}\n` : '';
}

function quantifiers(name: string, item: string): string {
  return `input ${name} { some: ${item} none: ${item} "True of an empty list." every: ${item} }`;
}

function scalarFilters({ types }: Model, names: Names): Set<string> {
  const definitions = new Set<string>();
  for (const field of types.flatMap((type) => [...type.fields.values()])) {
    if (field.kind === 'link') continue;
    const scalar = field.scalar.item ?? field.scalar;
    const { name, compare, text } = scalar;
    const { one, many } = names.filter(scalar);
    if (isList(field)) definitions.add(quantifiers(many, one));
    if (scalar === DOCUMENT || scalar.isOpaque) {
      definitions.add(`input ${one} { ${scalar.isOpaque ? '' : DOCUMENT_TESTS} isNull: Boolean }`);
      continue;
    }
    const order = compare ? `lt: ${name} lte: ${name} gt: ${name} gte: ${name}` : '';
    const search = text ? TEXT_TESTS : '';
    definitions.add(
      `input ${one} { eq: ${name} ne: ${name} in: [${name}!] notIn: [${name}!] ${order} ${search} isNull: Boolean }`,
    );
  }
  return definitions;
}

function objectType(type: ClassType, names: Names): string {
  const fields = [...type.fields.values()].map((field) => {
    const { node } = field;
    const deprecated = node.directives?.find((directive) => directive.name.value === 'deprecated');
    const args = field.many ? `(${listArguments(field, names)})` : '';
    return `${described(node)}${field.name}${args}: ${print(node.type)} ${deprecated ? print(deprecated) : ''}`;
  });
  const aggregates = [...names.of(type).aggregates].map(([name, { target }]) => {
    const { Where, Aggregate } = names.of(target);
    return `${name}(where: ${Where}): ${Aggregate}!`;
  });
  return `${described(type.node)}type ${type.name} {\n${[...fields, ...aggregates].join('\n')}\n}`;
}

function listArguments(field: Field, names: Names): string {
  if (field.kind !== 'link') return `where: ${names.filter(field.scalar).one}, orderBy: KbOrder, first: Int`;
  const { Where, OrderBy } = names.of(field.target);
  return `where: ${Where}, orderBy: [${OrderBy}!], first: Int`;
}

/** One line for each field: a link leads to the same kind of type for its target. */
function mirror(
  fields: readonly Field[],
  link: (target: ClassType) => string,
  leaf: (scalar: Scalar) => string,
): string {
  return fields
    .map((field) => `${field.name}: ${field.kind === 'link' ? link(field.target) : leaf(field.scalar)}`)
    .join(' ');
}

function listTypes(type: ClassType, names: Names): string {
  const { Where, ListFilter, OrderBy, Page, Edge, lookup, list, filters, keyLookups: byKey } = names.of(type);
  const keyLookups = [...byKey].map(([name, field]) => `${name}(${field.name}: ${field.scalar.name}!): ${type.name}`);
  const filterOf = (field: Field): string =>
    field.kind === 'link'
      ? names.of(field.target)[field.many ? 'ListFilter' : 'Where']
      : names.filter(field.scalar.item ?? field.scalar)[isList(field) ? 'many' : 'one'];
  return `
    "All the conditions that are given must hold."
    input ${Where} {
      ${[...filters].map(([key, field]) => `${key}: ${filterOf(field)}`).join(' ')}
      and: [${Where}!] or: [${Where}!] not: ${Where}
      "Under a to-one field: whether that field has no object." isNull: Boolean
    }
    ${quantifiers(ListFilter, Where)}
    "One field to sort by. Ties that remain are broken by id."
    input ${OrderBy} { ${mirror(
      toOneFields(type),
      (target) => names.of(target).OrderBy,
      () => 'KbOrder',
    )} }
    type ${Page} { "The matches on all pages." totalCount: Int! nodes: [${type.name}!]! edges: [${Edge}!]! pageInfo: KbPageInfo! }
    type ${Edge} { cursor: String! node: ${type.name}! }
    extend type Query {
      "The ${type.name} with this id, if there is one."
      ${lookup}(id: ID!): ${type.name}
      "Without \`first\` the result is every match, or LIMIT_EXCEEDED past the row limit."
      ${list}(where: ${Where}, orderBy: [${OrderBy}!], first: Int, after: String, offset: Int, last: Int, before: String): ${Page}!
      ${keyLookups.join('\n')}
    }`;
}

function aggregateTypes(type: ClassType, names: Names, summable: ReadonlySet<ClassType>): string {
  const { Where, OrderBy, Aggregate, Group, GroupBy, GroupOrderBy, Values, Sums, Averages, aggregate } = names.of(type);
  const fields = toOneFields(type);
  const numbers = summableFields(type, summable);
  const totals = `
    type ${Sums} { ${mirror(
      numbers,
      (target) => `${names.of(target).Sums}!`,
      (scalar) => scalar.totals!.sum.name,
    )} }
    type ${Averages} { ${mirror(
      numbers,
      (target) => `${names.of(target).Averages}!`,
      (scalar) => scalar.totals!.avg.name,
    )} }`;
  const measures = `count: Int! ${numbers.length ? `sum: ${Sums}! avg: ${Averages}!` : ''} min: ${Values}! max: ${Values}!`;
  const sortable = ['key', ...(numbers.length ? ['sum', 'avg'] : []), 'min', 'max'];
  return `
    ${numbers.length ? totals : ''}
    type ${Values} { ${mirror(
      fields,
      (target) => `${names.of(target).Values}!`,
      (scalar) => scalar.name,
    )} }
    input ${GroupBy} { ${mirror(
      fields,
      (target) => names.of(target).GroupBy,
      () => 'Boolean',
    )} }
    "One figure to sort groups by. Ties that remain are broken by the key."
    input ${GroupOrderBy} { count: KbOrder ${sortable.map((name) => `${name}: ${OrderBy}`).join(' ')} }
    type ${Group} { "The fields that \`by\` names." key: ${Values}! ${measures} }
    "Objects without a value are passed over, and a figure of no values is null."
    type ${Aggregate} { ${measures} groups(by: [${GroupBy}!]!, orderBy: [${GroupOrderBy}!], first: Int,
      "Groups dates and times by the start of this unit." bucket: KbBucket, "An IANA name. The default is UTC." timeZone: String): [${Group}!]! }
    extend type Query { ${aggregate}(where: ${Where}): ${Aggregate}! }`;
}
