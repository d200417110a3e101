import type { Field, ObjectType, ValueKind } from './mapping.js';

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

export function writeSchema(types: readonly ObjectType[]): string {
  return [HEADER, ...types.map(writeType)].join('\n');
}

function writeType({ name, predicate, description, untagged, fields }: ObjectType): string {
  const directive = `@class(predicate: ${JSON.stringify(predicate)}${untagged ? ', language: ""' : ''})`;
  const lines = ['id: ID!', ...fields.map(writeField)].map((line) => `  ${line}\n`);
  return `${JSON.stringify(description)}\ntype ${name} ${directive} {\n${lines.join('')}}\n`;
}

function writeField({ name, predicate, value, count, inverse }: Field): string {
  const type = typeof value === 'string' ? SCALARS[value] : value.name;
  const wrapped = { one: `${type}!`, optional: type, many: `[${type}!]!` }[count];
  return `${name}: ${wrapped} @property(predicate: ${JSON.stringify(predicate)}${inverse ? ', inverse: true' : ''})`;
}
