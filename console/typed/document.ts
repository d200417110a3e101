import { GraphQLError, Kind, parse, type OperationDefinitionNode } from 'graphql';
import { ApiError } from '../api/error.js';

export function isGraphql(text: string): boolean {
  return /^(?:\{|(?:query|mutation|subscription|fragment)\b)/.test(text.replace(/^\s*#.*/gm, '').trimStart());
}

/** Throws unless the text is one query. It may come from a link, and must not change anything with the reader's token. */
export function queryIn(text: string): OperationDefinitionNode {
  let operations: OperationDefinitionNode[];
  try {
    operations = parse(text).definitions.filter((node) => node.kind === Kind.OPERATION_DEFINITION);
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
    throw new ApiError(error.message, 'BAD_INPUT', error.locations?.[0]);
  }
  const [only] = operations;
  if (!only || operations.length > 1) throw new ApiError('Write exactly one GraphQL query.', 'BAD_INPUT');
  if (only.operation === 'query') return only;
  const advice =
    only.operation === 'mutation'
      ? 'Change data under Browse or Admin, or in GraphiQL.'
      : 'Pin the query to follow its changes.';
  throw new ApiError(`Only queries run here, and this is a ${only.operation}. ${advice}`, 'BAD_INPUT');
}

export function asSubscription(text: string): string {
  const start = queryIn(text).loc?.start ?? 0;
  return `${text.slice(0, start)}subscription ${text.slice(start).replace(/^query/, '')}`;
}

/** Stands in a literal without quotes. */
export class EnumValue {
  constructor(readonly name: string) {}
}

/** A value as GraphQL text. Keys and enum values must be names that the schema gave. */
export function literal(value: unknown): string {
  if (value instanceof EnumValue) return value.name;
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  return typeof value === 'object' && value !== null ? `{ ${entries(value)} }` : JSON.stringify(value);
}

/** `(a: 1)`, or nothing if no argument has a value. */
export function argumentList(values: object): string {
  return entries(values) && `(${entries(values)})`;
}

function entries(values: object): string {
  return Object.entries(values)
    .flatMap(([key, value]) => (value === undefined ? [] : `${key}: ${literal(value)}`))
    .join(', ');
}
