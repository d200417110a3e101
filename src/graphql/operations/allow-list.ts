import { Kind, parse, print, validate, visit, type DocumentNode, type GraphQLSchema } from 'graphql';
import { BeringError, badInput } from '../../logic/index.js';
import { VALIDATION_RULES } from './documents.js';
import { hashOf } from './persisted.js';

export interface ListedOperation {
  /** The id that a manifest gives it. */
  readonly id?: string | undefined;
  readonly text: string;
  /** Names it in an error. */
  readonly source: string;
}

export const NOT_LISTED = new BeringError('FORBIDDEN', 'This gateway runs only the operations on its allow-list');

/** The only documents that callers other than admins may send. */
export class AllowList {
  /** Their texts, by id and by hash. */
  readonly texts: Map<string, string> = new Map();
  private readonly shapes: Set<string> = new Set();
  private readonly verdicts: WeakMap<DocumentNode, boolean> = new WeakMap();

  /** Throws if an operation does not fit the schema, so that no client is the first to find out. */
  constructor(operations: readonly ListedOperation[], schema: GraphQLSchema) {
    for (const { id, text, source } of operations) {
      const document = parse(text);
      const [mistake] = validate(schema, document, VALIDATION_RULES);
      if (mistake) throw badInput(`${source}: ${mistake.message}`);
      if (id !== undefined && (this.texts.get(id) ?? text) !== text)
        throw badInput(`${source}: another operation has the same id`);
      this.texts.set(hashOf(text), text);
      if (id !== undefined) this.texts.set(id, text);
      this.shapes.add(shapeOf(document));
    }
  }

  has(document: DocumentNode): boolean {
    let verdict = this.verdicts.get(document);
    if (verdict === undefined) this.verdicts.set(document, (verdict = this.shapes.has(shapeOf(document))));
    return verdict;
  }
}

/** The same whatever the layout and the order of fragments, and with or without the `__typename` that caches add. */
function shapeOf(document: DocumentNode): string {
  const bare = visit(document, {
    [Kind.FIELD]: ({ name, alias }) => (name.value === '__typename' && !alias ? null : undefined),
  });
  return hashOf(bare.definitions.map(print).sort().join('\n'));
}
