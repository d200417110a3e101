import type { StoreOptions } from '../connector.js';
import type { GraphShape } from './graph.js';
import type { Inquiry, QuerySession } from './inquiry.js';
import type { TableCatalog } from './tables.js';

/** What a URL that `init` is given says, once its credentials are taken out. */
export interface Location {
  /** The store's keys. */
  readonly settings: Readonly<Record<string, string>>;
  /** What to name the store after. */
  readonly title: string | undefined;
}

interface Locatable {
  /** Undefined for a URL of another kind of database. */
  locate?(url: URL): Location | undefined;
}

/** A database that is asked in a language of its own. */
export interface Queryable extends Locatable {
  /** Touches nothing yet. `settings` are the store's own, checked. */
  session(settings: never, options: StoreOptions): QuerySession;
  /** The plainest query for these columns, given the `from` and `computed` of an entry under `tables:`. */
  select(from: string, columns: readonly string[], computed?: ReadonlyMap<string, string>): string;
}

export interface TableIntrospection extends Queryable, TableCatalog {
  readonly model: 'tables';
}

export interface GraphIntrospection extends Queryable {
  readonly model: 'graph';
  read(inquiry: Inquiry): Promise<GraphShape>;
  /** A name as a query spells it. */
  quote(name: string): string;
}

/** Its classes and properties are predicates already, so the store itself tells all. */
export interface TripleIntrospection extends Locatable {
  readonly model: 'triples';
  /** The most triples of one predicate that it is fair to read. */
  readonly sampleSize: number;
}

export type Introspection = TableIntrospection | GraphIntrospection | TripleIntrospection;
