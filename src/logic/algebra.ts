import type { Body } from './body.js';
import type { Expression } from './expression.js';
import type { Term, Variable } from './term.js';

/**
 * What DLGP, SPARQL and typed GraphQL all compile to. A node stands for a bag of rows in which a variable may be
 * unbound. Each has the meaning that SPARQL's algebra gives it: inside out, whatever order it is run in.
 */
export type Algebra =
  | Match
  | Values
  | Join
  | Optional
  | Lookup
  | Exists
  | Path
  | Union
  | Filter
  | Extend
  | Project
  | Distinct
  | Group
  | Order
  | Slice;

/** The one leaf that reads atoms: the distinct tuples of `variables` for which the body holds. Its other variables are local. */
export interface Match {
  readonly kind: 'match';
  readonly variables: readonly Variable[];
  readonly body: Body;
}

export interface Values {
  readonly kind: 'values';
  readonly variables: readonly Variable[];
  readonly rows: readonly (readonly (Term | null)[])[];
}

/** Rows flow through the inputs from first to last, so a selective one, such as a few values, should come first. */
export interface Join {
  readonly kind: 'join';
  readonly inputs: readonly Algebra[];
}

/** Each row of `input`, extended by the rows of `optional` that agree with it and meet the condition, if there are any. */
export interface Optional {
  readonly kind: 'optional';
  readonly input: Algebra;
  readonly optional: Algebra;
  readonly condition?: Expression | undefined;
}

/** Each row of `input`, with at most one value of its subject for each field. It never adds or drops a row. */
export interface Lookup {
  readonly kind: 'lookup';
  readonly input: Algebra;
  readonly subject: Variable;
  readonly fields: readonly LookupField[];
}

/** Of several values the least is taken, with a warning that names the label. */
export interface LookupField {
  readonly variable: Variable;
  /** Pairs of the subject and the variable. */
  readonly source: Algebra;
  readonly label: string;
  /** Whether a text's language is dropped first. */
  readonly dropsLanguage?: boolean | undefined;
}

/** Each row of `input`, with `variable` set to whether a row of `test` agrees with it and meets the condition. A filter on it gives negation. */
export interface Exists {
  readonly kind: 'exists';
  readonly input: Algebra;
  readonly test: Algebra;
  readonly condition?: Expression | undefined;
  readonly variable: Variable;
}

/**
 * Each row of `input`, joined with the distinct pairs `from`, `to` that repeating a step links: at most once (`?`), any
 * number of times (`*`) or at least once (`+`). No step links a term to itself, so `?` and `*` need an input that binds an end.
 */
export interface Path {
  readonly kind: 'path';
  readonly input: Algebra;
  /** Two different variables. */
  readonly from: Variable;
  readonly to: Variable;
  /** Its variables are its own, and no row of the path shows them. */
  readonly step: Algebra;
  /** Where one step starts and ends. Every row of `step` binds both. */
  readonly link: readonly [Variable, Variable];
  readonly repeat: '?' | '*' | '+';
}

export interface Union {
  readonly kind: 'union';
  readonly inputs: readonly Algebra[];
}

export interface Filter {
  readonly kind: 'filter';
  readonly input: Algebra;
  readonly condition: Expression;
}

/** Binds a new variable; it stays unbound where the expression has no value. */
export interface Extend {
  readonly kind: 'extend';
  readonly input: Algebra;
  readonly variable: Variable;
  readonly expression: Expression;
}

export interface Project {
  readonly kind: 'project';
  readonly input: Algebra;
  readonly variables: readonly Variable[];
}

/** Keeps the first of equal rows. */
export interface Distinct {
  readonly kind: 'distinct';
  readonly input: Algebra;
}

/** Rows in which the expression has no value are passed over. `count` without an expression counts rows. */
export interface Aggregate {
  readonly variable: Variable;
  readonly operator: 'count' | 'sum' | 'avg' | 'min' | 'max' | 'sample' | 'group_concat';
  readonly expression?: Expression | undefined;
  readonly distinct?: boolean | undefined;
  readonly separator?: string | undefined;
}

/** One row for each tuple of keys. Without keys there is exactly one row, even for no input. */
export interface Group {
  readonly kind: 'group';
  readonly input: Algebra;
  readonly keys: readonly Variable[];
  readonly aggregates: readonly Aggregate[];
  /** A group may come as several rows, each for a part of it, since a later group merges them. */
  readonly isPartial?: boolean | undefined;
}

export interface OrderKey {
  readonly expression: Expression;
  readonly descending: boolean;
  /** Sorts as ids do: see `idSortKey`. */
  readonly asId?: boolean | undefined;
}

/** A sort by the total order of terms, unbound first. Ties are broken by the whole row, so the order is always the same. */
export interface Order {
  readonly kind: 'order';
  readonly input: Algebra;
  readonly keys: readonly OrderKey[];
  /** A keyset filter: only the rows that sort after these values of the keys. */
  readonly after?: readonly (Term | null)[] | undefined;
  /** Whether the rows that have just those values are kept too. */
  readonly keepsEqual?: boolean | undefined;
  /** Only rows that agree on this variable need be in order among themselves. */
  readonly per?: Variable | undefined;
  /** Rows that tie on all keys may come in any order. */
  readonly anyTies?: boolean | undefined;
}

export interface Slice {
  readonly kind: 'slice';
  readonly input: Algebra;
  readonly offset: number;
  readonly limit?: number | undefined;
  /** Takes a slice for each value of this variable. */
  readonly per?: Variable | undefined;
}

/** A whole query. With no columns it asks yes or no: one empty row is yes. */
export interface Selection {
  readonly algebra: Algebra;
  /** The terms of each result row: variables of the algebra, or constants. */
  readonly columns: readonly Term[];
  /** Which SPARQL form it is. The rows of a graph, from CONSTRUCT or DESCRIBE, are its triples. */
  readonly form?: 'select' | 'ask' | 'graph';
  /** It reads the clock or draws random values, so neither it nor its answers may be kept for the next asking. */
  readonly volatile?: boolean;
}
