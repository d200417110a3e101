import { GraphQLError, GraphQLScalarType, Kind, print, type ValueNode } from 'graphql';
import { canonicalNumeral, lengthOf } from '../../../logic/index.js';
import type { Model } from './model.js';

const DAY = '(\\d{4})-(\\d\\d)-(\\d\\d)';
const ZONE = '(?:Z|[+-](?:0\\d|1[0-4]):[0-5]\\d)?';
const DATE = new RegExp(`^${DAY}${ZONE}$`);
const DATE_TIME = new RegExp(`^${DAY}T(?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(?:\\.\\d+)?${ZONE}$`);

const TIME = /^(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?$/;

/** A scalar that travels as a string. A number in the document keeps every digit. */
function textScalar(
  name: string,
  example: string,
  meaning: string,
  fits: (text: string) => boolean,
): GraphQLScalarType {
  const accept = (text: string | undefined, shown: string, node?: ValueNode): string => {
    if (text !== undefined && fits(text)) return text;
    throw new GraphQLError(`${name} cannot represent ${shown.slice(0, 100)}; send a string such as "${example}"`, {
      nodes: node,
      extensions: { code: 'BAD_INPUT' },
    });
  };
  return new GraphQLScalarType({
    name,
    description: `${meaning}, as a string such as "${example}".`,
    parseValue(value: unknown): string {
      // Past 2^53, reading the JSON has already rounded the number.
      const intact = typeof value === 'string' || (typeof value === 'number' && Math.abs(value) < 2 ** 53);
      return accept(intact ? String(value) : undefined, JSON.stringify(value));
    },
    parseLiteral(node: ValueNode): string {
      const written = node.kind === Kind.STRING || node.kind === Kind.INT || node.kind === Kind.FLOAT;
      return accept(written ? node.value : undefined, print(node), node);
    },
  });
}

function isOnCalendar(match: RegExpExecArray | null): boolean {
  if (!match) return false;
  const date = new Date(0);
  date.setUTCFullYear(Number(match[1]), Number(match[2]) - 1, Number(match[3]));
  return date.toISOString().startsWith(match[0].slice(0, 10));
}

/** The scalars that the typed schema adds to the core ones. */
const SCALAR_TYPES: readonly GraphQLScalarType[] = [
  textScalar('KbBigInt', '9007199254740993', 'An integer with every digit', (text) => /^-?\d{1,40}$/.test(text)),
  textScalar('KbDecimal', '19.99', 'A number with every digit', (text) => canonicalNumeral(text) !== undefined),
  textScalar('KbDate', '2024-02-29', 'An xsd:date', (text) => isOnCalendar(DATE.exec(text))),
  textScalar('KbDateTime', '2024-02-29T12:00:00Z', 'An xsd:dateTime', (text) => isOnCalendar(DATE_TIME.exec(text))),
];

const SOURCE_TYPES: readonly GraphQLScalarType[] = [
  textScalar('KbTime', '09:30:00', 'A time of day', (text) => TIME.test(text)),
  textScalar(
    'KbDuration',
    'P1DT12H',
    'A length of time, in which a month counts as 30 days',
    (text) => lengthOf(text) !== undefined,
  ),
  textScalar('KbBytes', '00FF', 'Bytes in hexadecimal', (text) => /^[\dA-F]*$/.test(text) && text.length % 2 === 0),
  new GraphQLScalarType({ name: 'KbDocument', description: 'Any JSON value.' }),
  new GraphQLScalarType({
    name: 'KbUnordered',
    description: 'A value as its database prints it. It has no order here.',
  }),
  new GraphQLScalarType({
    name: 'KbOpaque',
    description: 'A value as its database prints it. It cannot be compared here.',
  }),
];

/** Those for the special types of databases are there only if a field has them. */
export function scalarTypesOf({ types }: Model): GraphQLScalarType[] {
  const fields = types.flatMap((type) => [...type.fields.values()]);
  const used = new Set(
    fields.map((field) => (field.kind === 'scalar' ? (field.scalar.item ?? field.scalar).name : '')),
  );
  return [...SCALAR_TYPES, ...SOURCE_TYPES.filter(({ name }) => used.has(name))];
}
