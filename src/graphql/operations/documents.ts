import {
  SingleFieldSubscriptionsRule,
  specifiedRules,
  validate,
  type DocumentNode,
  type GraphQLError,
  type GraphQLSchema,
} from 'graphql';
import { LRUCache } from 'lru-cache';
import type { Limits } from '../../logic/index.js';
import type { MemoryBudget } from '../../query/index.js';
import { parseWithinLimits } from '../document-limits.js';

/** One stream can carry a whole dashboard, so a subscription may have several root fields. */
export const VALIDATION_RULES = specifiedRules.filter((rule) => rule !== SingleFieldSubscriptionsRule);
/** A syntax tree takes some 50 times the memory of its text. */
const CACHED_CHARACTERS = 1_000_000;

/** Parses each distinct document once, and validates it once for each schema. */
export class Documents {
  private readonly parsed: LRUCache<string, DocumentNode> = new LRUCache({
    max: 2000,
    maxSize: CACHED_CHARACTERS,
    maxEntrySize: CACHED_CHARACTERS / 10,
    sizeCalculation: (_: DocumentNode, text: string): number => text.length + 1,
  });
  private readonly valid: WeakMap<GraphQLSchema, WeakSet<DocumentNode>> = new WeakMap();

  constructor(private readonly limits: Limits) {}

  parse(text: string, memory: MemoryBudget): DocumentNode {
    let document = this.parsed.get(text);
    if (!document) this.parsed.set(text, (document = parseWithinLimits(text, this.limits, memory)));
    return document;
  }

  validate(schema: GraphQLSchema, document: DocumentNode): readonly GraphQLError[] {
    if (this.valid.get(schema)?.has(document)) return [];
    const errors = validate(schema, document, VALIDATION_RULES);
    if (!errors.length) this.valid.set(schema, (this.valid.get(schema) ?? new WeakSet()).add(document));
    return errors;
  }

  /** The document, if it has passed before. */
  known(schema: GraphQLSchema, text: string): DocumentNode | undefined {
    const document = this.parsed.get(text);
    return document && this.valid.get(schema)?.has(document) ? document : undefined;
  }
}
