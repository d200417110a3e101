import type { ValueKind } from '../../store/introspection/index.js';
import type { EnumType, Field, ObjectType } from './mapping.js';
import { NamePool } from './names.js';
import type { Suggestion } from './suggestions.js';
import { wordsOf } from './words.js';

const SCALARS: Readonly<Record<ValueKind, string>> = {
  int: 'Int',
  long: 'KbBigInt',
  float: 'Float',
  decimal: 'KbDecimal',
  boolean: 'Boolean',
  text: 'String',
  date: 'KbDate',
  dateTime: 'KbDateTime',
  time: 'KbTime',
  duration: 'KbDuration',
  bytes: 'KbBytes',
  json: 'KbDocument',
  caseless: 'String',
  unordered: 'KbUnordered',
  opaque: 'KbOpaque',
  name: 'ID',
  any: 'KbJSON',
};

const HEADER = `# Written by "bering init", and yours to edit: rename or delete any type or field.
# Each type gets a lookup by id, a list with filters, order and paging, and aggregates.
`;

export function writeSchema(types: readonly ObjectType[], suggestions: readonly Suggestion[]): string {
  const own = (type: ObjectType): Suggestion[] => suggestions.filter((suggestion) => suggestion.type === type);
  const enums = new Map(
    types.flatMap(({ fields }) =>
      fields.flatMap(({ enumType }) => (enumType ? [[enumType.name, enumType] as const] : [])),
    ),
  );
  return [HEADER, ...types.map((type) => writeType(type, own(type))), ...[...enums.values()].map(writeEnum)].join('\n');
}

/** A label that GraphQL cannot have as a value gets a name in capitals. */
function writeEnum({ name, labels }: EnumType): string {
  const isName = (label: string): boolean => /^(?!__|(?:true|false|null)$)[A-Za-z_]\w*$/.test(label);
  const names = new NamePool(labels.filter(isName));
  const lines = labels.map((label) => {
    const wish = (wordsOf(label).join('_') || 'value').toUpperCase().replace(/^\d/, '_$&');
    return `  ${isName(label) ? label : `${names.take(wish)} @value(text: ${quoted(label)})`}\n`;
  });
  return `enum ${name} @ordered {\n${lines.join('')}}\n`;
}

function writeType(type: ObjectType, suggestions: readonly Suggestion[]): string {
  const { name, predicate, description, untagged, fields, idPrefix, members = [] } = type;
  const directive = `@class(predicate: ${quoted(predicate)}${untagged ? ', language: ""' : ''}${idPrefix ? `, idPrefix: ${quoted(idPrefix)}` : ''}${type.readOnly ? ', readOnly: true' : ''})`;
  const casts = members.map(
    (member) => `as${member.name}: ${member.name} @derived(query: ${quoted(`?(X, X) :- ${member.predicate}(X).`)})`,
  );
  const lines = ['id: ID!', ...fields.flatMap(writeField), ...casts, ...suggestions.map(writeSuggestion)];
  return `${quoted(description)}\ntype ${name} ${directive} {\n${lines.map((line) => `  ${line}\n`).join('')}}\n`;
}

function writeField(field: Field): string[] {
  const { name, predicate, value, count, inverse, unique, description, enumType, isList } = field;
  const item = enumType?.name ?? (typeof value === 'string' ? SCALARS[value] : value.name);
  const type = isList ? `[${item}]` : item;
  const marks = `${isList ? ' @ordered' : ''}${value === 'caseless' ? ' @caseless' : ''}${unique ? ' @unique' : ''}`;
  const wrapped = { one: `${type}!`, optional: type, many: `[${type}!]!` }[count];
  const property = `@property(predicate: ${quoted(predicate)}${inverse ? ', inverse: true' : ''})`;
  return [...(description ? [quoted(description)] : []), `${name}: ${wrapped} ${property}${marks}`];
}

function writeSuggestion({ name, target, isList, query, evidence }: Suggestion): string {
  return `# ${name}: ${isList ? `[${target.name}!]!` : target.name} @derived(query: ${quoted(query)}) # ${evidence}`;
}

/** GraphQL's strings are JSON's, but hold no half of a surrogate pair. */
function quoted(text: string): string {
  return JSON.stringify(text.replace(/\p{Surrogate}/gu, '\ufffd'));
}
