import { createHash } from 'node:crypto';
import { GraphQLError } from 'graphql';
import { LRUCache } from 'lru-cache';
import { badInput } from '../../logic/index.js';
import { PERSISTED_QUERY_NOT_FOUND } from '../errors.js';
import { isRecord, type OperationParams } from './params.js';

const KEPT_CHARACTERS = 8_000_000;

/** Documents by id: those of the allow-list, and those that clients have sent with their SHA-256 hash. */
export class PersistedDocuments {
  private readonly learnt: LRUCache<string, string> = new LRUCache({
    max: 10_000,
    maxSize: KEPT_CHARACTERS,
    maxEntrySize: KEPT_CHARACTERS / 20,
    sizeCalculation: (text: string): number => text.length + 1,
  });

  constructor(private readonly listed: ReadonlyMap<string, string> = new Map()) {}

  /** The text that the parameters give or name. Undefined if they do neither. */
  textOf(params: OperationParams): string | undefined {
    const id = idOf(params);
    const query = params.query ?? undefined;
    if (id === undefined || (query && typeof query !== 'string')) return query;
    const hash = id.replace(/^sha256:/, '');
    const known = this.listed.get(id) ?? this.listed.get(hash) ?? this.learnt.get(hash);
    if (!query) {
      if (known !== undefined) return known;
      // Apollo's link knows this message and code, and then sends the text.
      throw new GraphQLError('PersistedQueryNotFound', {
        extensions: {
          code: PERSISTED_QUERY_NOT_FOUND,
          http: { status: 200, headers: { 'Cache-Control': 'no-store' } },
        },
      });
    }
    if (query === known) return query;
    if (hashOf(query) !== hash) throw badInput('The hash of the persisted query is not the SHA-256 of its text');
    this.learnt.set(hash, query);
    return query;
  }
}

export function hashOf(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

function idOf({ documentId, extensions }: OperationParams): string | undefined {
  if (typeof documentId === 'string') return documentId;
  const persisted = extensions?.['persistedQuery'] ?? undefined;
  if (persisted === undefined) return undefined;
  if (isRecord(persisted) && persisted['version'] === 1 && typeof persisted['sha256Hash'] === 'string')
    return persisted['sha256Hash'];
  throw badInput('extensions.persistedQuery must be { "version": 1, "sha256Hash": "…" }');
}
