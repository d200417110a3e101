/** The parts of the gateway's public schema that the console reads. */

export type Row = readonly (string | null)[];
export type Prefixes = Readonly<Record<string, string>>;

export const VIEWS = ['TABLE', 'GRAPH', 'CHART', 'NUMBER'] as const;
export type View = (typeof VIEWS)[number];

export interface Tile {
  readonly title: string;
  readonly query: string;
  readonly view: View;
}

export interface Gateway {
  readonly version: string;
  readonly admin: boolean;
  readonly prefixes: Prefixes;
  readonly dashboard: readonly Tile[];
}

export interface Store {
  readonly name: string;
  readonly kind: string;
  readonly available: boolean;
  readonly writable: boolean;
  readonly atomCount: number | null;
  readonly problem: string | null;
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
  readonly pageInfo: { readonly hasNextPage: boolean; readonly endCursor: string | null };
  /** Asked for only where it is shown, since counting reads every page. */
  readonly count?: number;
}

export interface PlanStep {
  readonly operation: string;
  readonly atoms: readonly string[];
  readonly stores: readonly string[];
  readonly estimatedRows: number | null;
  readonly calls: number;
  readonly rows: number;
  readonly milliseconds: number;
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
