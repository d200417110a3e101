import { GraphQLError, Kind, concatAST, parse, print, separateOperations, type DocumentNode } from 'graphql';
import { z } from 'zod';
import { badInput, messageOf } from '../../logic/index.js';
import type { ListedOperation } from './allow-list.js';

export interface ListFile {
  readonly file: string;
  readonly text: string;
}

const apolloManifest = z.object({ operations: z.array(z.object({ id: z.string(), body: z.string() })) });
/** What Relay's compiler and GraphQL Code Generator write. */
const textsById = z.record(z.string(), z.string());

/** The operations of JSON manifests and of GraphQL files. The latter share their fragments. */
export function readAllowList(files: readonly ListFile[]): ListedOperation[] {
  const isManifest = ({ file }: ListFile): boolean => /\.json$/i.test(file);
  const written = files.filter((file) => !isManifest(file)).map((one) => ({ ...one, document: parseFile(one) }));
  const definitions = written.flatMap(({ document }) => document.definitions);
  const fragments: DocumentNode = {
    kind: Kind.DOCUMENT,
    definitions: definitions.filter(({ kind }) => kind === Kind.FRAGMENT_DEFINITION),
  };
  const operations = written.flatMap(({ file, document }) =>
    document.definitions.flatMap((definition) => {
      if (definition.kind === Kind.FRAGMENT_DEFINITION) return [];
      const { line, column } = definition.loc!.startToken;
      if (definition.kind !== Kind.OPERATION_DEFINITION)
        throw badInput('Only operations and fragments can stand here', { file, line, column });
      const [whole] = Object.values(
        separateOperations(concatAST([{ ...document, definitions: [definition] }, fragments])),
      );
      return { text: print(whole!), source: `${file}:${line}:${column}` };
    }),
  );
  return [...files.filter(isManifest).flatMap(readManifest), ...operations];
}

function readManifest({ file, text }: ListFile): ListedOperation[] {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw badInput(`${file} is not JSON: ${messageOf(error)}`);
  }
  const texts = textsById.safeParse(json).data;
  const entries = texts
    ? Object.entries(texts).map(([id, body]) => ({ id, body }))
    : apolloManifest.safeParse(json).data?.operations;
  if (!entries) throw badInput(`${file} is neither a manifest of Apollo's nor an object from ids to operations`);
  return entries.map(({ id, body }) => {
    const source = `${file}, operation "${id}"`;
    parseFile({ file: source, text: body });
    return { id, text: body, source };
  });
}

function parseFile({ file, text }: ListFile): DocumentNode {
  try {
    return parse(text);
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
    throw badInput(error.message, { file, ...error.locations![0]! });
  }
}
