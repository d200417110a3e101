/** Every limit with its default. Each is a key under `limits:` in the config. */
export const DEFAULT_LIMITS = {
  /** Time for one request. */
  timeoutMs: 30_000,
  /** Time for one call to a store. */
  storeTimeoutMs: 15_000,
  /** Rows in one result. */
  maxRows: 1_000_000,
  /** Estimated memory for one request's intermediate results. All requests together get at most half the heap. */
  maxMemoryMb: 1024,
  maxQueryAtoms: 200,
  maxBodyBytes: 10 * 1024 * 1024,
  /** The body of an admin's upload. */
  maxUploadBytes: 64 * 1024 * 1024,
  /** Tokens of a GraphQL document, and values of a JSON body. */
  maxTokens: 1_000_000,
  /** Nesting of a GraphQL document. */
  maxDepth: 32,
  maxAliases: 1000,
  /** Values in a GraphQL reply. */
  maxCost: 10_000_000,
  /** For each client. */
  requestsPerSecond: 10_000,
  maxSubscriptions: 10_000,
  /** Operations in one batched request. */
  maxBatch: 50,
  /** One statement, row or literal of a file. */
  maxStatementBytes: 16 * 1024 * 1024,
  /** Nesting inside a file, or inside a DLGP or SPARQL query. */
  maxNesting: 128,
  /** Text that XML entities may expand to, beyond what is proportionate to the file. */
  maxEntityBytes: 1024 * 1024,
  /** Keys that one store's part of a query may send into another store's statement. */
  maxSentKeys: 20_000,
  /** A relation with fewer rows is read whole to be sorted. A larger one is read in order, or gets an ordered index. */
  minOrderedRows: 1000,
  /** All the ordered indexes on managed predicates. */
  maxIndexMb: 256,
  /** Atoms that a chase may derive when it is not sure to end. */
  maxDerivedAtoms: 1_000_000,
  /** Queries that a rewriting may explore. */
  maxRewritings: 20_000,
};

export type Limits = Readonly<typeof DEFAULT_LIMITS>;
