import { GraphQLError, GraphQLScalarType, Kind, type ValueNode } from 'graphql';

type Variables = Readonly<Record<string, unknown>> | null | undefined;

export const KbJSON = new GraphQLScalarType({
  name: 'KbJSON',
  parseValue: (value): unknown => value,
  parseLiteral: jsonOf,
});

/** Stays text here: resolvers read it, since they know the prefixes and can name the argument. */
export const KbTerm = new GraphQLScalarType({
  name: 'KbTerm',
  parseValue(value: unknown): string {
    if (typeof value === 'number' && Number.isInteger(value) && !Number.isSafeInteger(value))
      throw new GraphQLError(`JSON may have rounded ${value}. Send a number this large as a string.`);
    if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean') return String(value);
    throw new GraphQLError('A term is a string of DLGP, a number or a boolean');
  },
  parseLiteral(node: ValueNode): string {
    if (node.kind !== Kind.ENUM && 'value' in node) return String(node.value);
    throw new GraphQLError('A term is a string of DLGP, a number or a boolean', { nodes: node });
  },
});

export interface UploadedFile {
  readonly name: string;
  arrayBuffer(): Promise<ArrayBuffer>;
}

export const KbFile = new GraphQLScalarType({
  name: 'KbFile',
  parseValue(value: unknown): UploadedFile {
    const file = value as Partial<UploadedFile>;
    if (typeof file.arrayBuffer === 'function' && typeof file.name === 'string') return file as UploadedFile;
    throw new GraphQLError('A file must come as a part of a multipart request');
  },
  parseLiteral(node: ValueNode): never {
    throw new GraphQLError('A file must come as a part of a multipart request', { nodes: node });
  },
});

function jsonOf(node: ValueNode, variables: Variables): unknown {
  switch (node.kind) {
    case Kind.NULL:
      return null;
    case Kind.INT:
    case Kind.FLOAT:
      // A number that JavaScript would round stays as its digits, which read as the same term.
      return node.value.replace(/\D/g, '').length > 15 ? node.value : Number(node.value);
    case Kind.LIST:
      return node.values.map((value) => jsonOf(value, variables));
    case Kind.OBJECT:
      return Object.fromEntries(node.fields.map(({ name, value }) => [name.value, jsonOf(value, variables)]));
    case Kind.VARIABLE:
      return variables?.[node.name.value];
    default:
      return node.value;
  }
}
