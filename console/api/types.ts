/** The parts of the gateway's public schema that the console reads. */

export type Row = readonly (string | null)[];
export type Prefixes = Readonly<Record<string, string>>;

export const VIEWS = ['TABLE', 'GRAPH', 'CHART', 'LINE', 'NUMBER'] as const;
export type View = (typeof VIEWS)[number];

export const BUCKETS = ['HOUR', 'DAY', 'WEEK', 'MONTH', 'QUARTER', 'YEAR'] as const;
export type Bucket = (typeof BUCKETS)[number];

export const STYLES = ['NUMBER', 'COMPACT', 'PERCENT', 'CURRENCY'] as const;

export interface NumberFormat {
  readonly style: (typeof STYLES)[number];
  readonly decimals?: number | undefined;
  readonly currency?: string | undefined;
}

export interface Filter {
  readonly path: readonly string[];
  readonly operator: string;
  /** As it was typed. */
  readonly value: string;
}

/** A figure over all objects of a type, or one for each group of them. */
export interface Summary {
  readonly type: string;
  readonly measure: 'count' | 'sum' | 'avg' | 'min' | 'max';
  readonly of?: readonly string[] | undefined;
  readonly by?: readonly string[] | undefined;
  readonly bucket?: Bucket | undefined;
  readonly timeZone?: string | undefined;
  /** Keeps only so many groups, those with the largest figures. */
  readonly top?: number | undefined;
  readonly filters: readonly Filter[];
}

/** It has a query or a summary. */
export interface Tile {
  readonly title: string;
  readonly view: View;
  readonly query?: string | undefined;
  readonly summary?: Summary | undefined;
  /** For a number tile of a query. */
  readonly shows?: 'VALUE' | 'COUNT' | undefined;
  readonly format?: NumberFormat | undefined;
}

export interface Dashboard {
  readonly id: string;
  readonly name: string;
  readonly revision: string;
  readonly tiles: readonly Tile[];
}

export interface Gateway {
  readonly version: string;
  readonly admin: boolean;
  readonly signedIn: boolean;
  readonly roles: readonly string[];
  readonly prefixes: Prefixes;
  readonly dashboard: readonly (Tile & { readonly query: string })[];
}

export interface Type {
  readonly name: string;
  readonly description: string | null;
  readonly stores: readonly string[];
  readonly lookup: string;
  readonly list: string;
  readonly aggregate: string;
  readonly create: string | null;
  readonly update: string | null;
  readonly delete: string | null;
  readonly fields: readonly Field[];
}

export interface Field {
  readonly name: string;
  readonly description: string | null;
  readonly type: string;
  readonly isLink: boolean;
  readonly many: boolean;
  readonly required: boolean;
  readonly stores: readonly string[];
  readonly filter: string;
  readonly operators: readonly string[];
  readonly choices: readonly string[] | null;
  readonly editable: boolean;
}

export interface Store {
  readonly name: string;
  readonly kind: string;
  readonly available: boolean;
  readonly writable: boolean;
  readonly atomCount: number | null;
  readonly problem: string | null;
  readonly writePending: boolean;
}

export interface Predicate {
  readonly name: string;
  readonly arity: number;
  readonly stores: readonly string[];
  readonly atomCount: number | null;
  readonly derived: boolean;
  readonly live: boolean;
}

export interface Catalog {
  readonly stores: readonly Store[];
  readonly predicates: readonly Predicate[];
}

export interface Answers {
  readonly columns: readonly string[];
  readonly rows: readonly Row[];
  readonly complete: boolean;
  readonly warnings: readonly string[];
  readonly pageInfo: { readonly hasNextPage: boolean };
  /** Asked for only where it is shown, since counting reads every page. */
  readonly count?: number | undefined;
  /** Of all pages. Asked for only where a chart counts rows that are not all here. */
  readonly tally?: readonly { readonly term: string | null; readonly count: number }[] | undefined;

  // The console adds the rest where it makes answers of a typed reply.
  readonly isOneValue?: boolean;
  /** Whether the rows stand in the order of their figures, whatever their labels are. */
  readonly isRanked?: boolean;
  /** The bucket that each row stands for, and the figure of one that has no row. */
  readonly step?: { readonly bucket: Bucket; readonly gap: 0 | null } | undefined;
  readonly notes?: readonly string[];
}

export interface PlanStep {
  readonly operation: string;
  readonly atoms: readonly string[];
  readonly stores: readonly string[];
  readonly estimatedRows?: number | null;
  readonly calls: number;
  readonly rows: number;
  readonly milliseconds: number;
  /** What the store was sent, in its own language. */
  readonly statement?: string | null;
  readonly notes?: readonly string[];
}

export interface ProofStep {
  readonly predicate: string;
  readonly terms: readonly string[];
  readonly store: string | null;
  readonly rule: string | null;
  readonly premises: readonly number[];
}

export interface Rule {
  readonly id: string;
  readonly label: string | null;
  readonly text: string;
  readonly isConstraint: boolean;
  readonly file: string | null;
}

export interface Violation {
  readonly constraint: string;
  readonly atoms: readonly string[];
}

export interface Change {
  readonly added: number;
  readonly removed: number;
}

export interface Upload {
  readonly read: number;
  readonly added: number;
  readonly warnings: readonly string[];
}

export interface Preview {
  readonly encoding: string | null;
  readonly table: {
    readonly delimiter: string | null;
    readonly decimal: string;
    readonly header: boolean;
    readonly missing: readonly string[];
    readonly sheet: string | null;
    readonly sheets: readonly string[];
    readonly columns: readonly { readonly heading: string; readonly type: string | null }[];
  } | null;
  readonly atoms: readonly { readonly predicate: string; readonly terms: readonly string[] }[];
  readonly read: number;
  readonly complete: boolean;
  readonly warnings: readonly string[];
  readonly problem: string | null;
}

export interface PendingChange {
  readonly id: string;
  readonly since: string;
  readonly state: 'COMPLETING' | 'UNDOING' | 'IN_DOUBT';
  readonly stores: readonly string[];
  readonly predicates: readonly string[];
  readonly added: number;
  readonly removed: number;
  readonly problem: string;
}
