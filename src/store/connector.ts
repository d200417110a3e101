import type { ZodObject, ZodRawShape, output } from 'zod';
import type { Place, Prefixes, Term } from '../logic/index.js';
import type { Store } from './store.js';

/** A predicate that reads the user's own data in place. */
export interface ViewDefinition {
  readonly name: Term;
  /** SQL or Cypher. */
  readonly query: string;
  /** A template for each position; by default each column as a literal. */
  readonly terms?: readonly string[] | undefined;
  /** Columns that must be bound. The query reads each as the parameter of that name. */
  readonly requires?: readonly string[] | undefined;
  /** Whether a template may name a column in another case than the query does, as SQL may. */
  readonly anyCase?: boolean | undefined;
  /** Where a mapping file defines it. */
  readonly place?: Place | undefined;
}

/** What every store is given, whatever its kind. */
export interface StoreOptions {
  readonly name: string;
  readonly readOnly: boolean;
  /** Whether typed mutations may change the data behind the views. */
  readonly writesRows?: boolean | undefined;
  readonly views: readonly ViewDefinition[];
  /** Whether a view that the database turns down is listed in `Store.brokenViews`, rather than keeping the store shut. */
  readonly keepsBrokenViews?: boolean | undefined;
  /** The standard prefixes and the config's. */
  readonly prefixes: Prefixes;
  /** The folder that relative paths start from. */
  readonly baseDir: string;
  /** Time for one call to the database. */
  readonly timeoutMs: number;
  /** The id by which other gateways know this one. */
  readonly gatewayId?: (() => string) | undefined;
}

/** A kind of database. Each folder under connectors/ exports one as `connector`. */
export interface Connector<Shape extends ZodRawShape = ZodRawShape> {
  /** The config keys of this kind, beside `kind`, `predicates`, `readOnly` and `views`. */
  readonly settings: ZodObject<Shape>;
  /** The key under which a view gives its query; absent if the kind has no views. */
  readonly viewLanguage?: 'sql' | 'cypher';
  /** True if its stores can have `rows`. */
  readonly writesRows?: boolean;
  /** Touches nothing yet: `connect` does. */
  create(settings: output<ZodObject<Shape>>, options: StoreOptions): Store;
}
