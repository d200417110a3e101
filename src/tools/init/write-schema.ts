import type { ValueKind } from '../../store/introspection/index.js';
import type { Field, ObjectType } from './mapping.js';
import type { Suggestion } from './suggestions.js';

const SCALARS: Readonly<Record<ValueKind, string>> = {
  int: 'Int',
  long: 'KbBigInt',
  float: 'Float',
  decimal: 'KbDecimal',
  boolean: 'Boolean',
  text: 'String',
  date: 'KbDate',
  dateTime: 'KbDateTime',
  name: 'ID',
  any: 'KbJSON',
};

const HEADER = `# Written by "bering init", and yours to edit: rename or delete any type or field.
# Each type gets a lookup by id, a list with filters, order and paging, and aggregates.
`;

export function writeSchema(types: readonly ObjectType[], suggestions: readonly Suggestion[]): string {
  const own = (type: ObjectType): Suggestion[] => suggestions.filter((suggestion) => suggestion.type === type);
  return [HEADER, ...types.map((type) => writeType(type, own(type)))].join('\n');
}

function writeType(type: ObjectType, suggestions: readonly Suggestion[]): string {
  const { name, predicate, description, untagged, fields, members = [] } = type;
  const directive = `@class(predicate: ${quoted(predicate)}${untagged ? ', language: ""' : ''}${type.readOnly ? ', readOnly: true' : ''})`;
  const casts = members.map(
    (member) => `as${member.name}: ${member.name} @derived(query: ${quoted(`?(X, X) :- ${member.predicate}(X).`)})`,
  );
  const lines = ['id: ID!', ...fields.flatMap(writeField), ...casts, ...suggestions.map(writeSuggestion)];
  return `${quoted(description)}\ntype ${name} ${directive} {\n${lines.map((line) => `  ${line}\n`).join('')}}\n`;
}

function writeField({ name, predicate, value, count, inverse, unique, description }: Field): string[] {
  const type = typeof value === 'string' ? SCALARS[value] : value.name;
  const wrapped = { one: `${type}!`, optional: type, many: `[${type}!]!` }[count];
  const property = `@property(predicate: ${quoted(predicate)}${inverse ? ', inverse: true' : ''})`;
  return [...(description ? [quoted(description)] : []), `${name}: ${wrapped} ${property}${unique ? ' @unique' : ''}`];
}

function writeSuggestion({ name, target, isList, query, evidence }: Suggestion): string {
  return `# ${name}: ${isList ? `[${target.name}!]!` : target.name} @derived(query: ${quoted(query)}) # ${evidence}`;
}

/** GraphQL's strings are JSON's, but hold no half of a surrogate pair. */
function quoted(text: string): string {
  return JSON.stringify(text.replace(/\p{Surrogate}/gu, '\ufffd'));
}
