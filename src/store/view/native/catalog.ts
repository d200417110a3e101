import type { Term } from '../../../logic/index.js';
import type { SourceValue } from '../source-value.js';
import type { Reading } from '../template.js';
import type { View } from '../view.js';

/** Returns the text that stands for a value in a statement. */
export type BindValue = (value: unknown) => string;

/** The terms that `<` can compare with each other. */
export type TermFamily = 'number' | 'text' | 'boolean' | 'date' | 'dateTime' | 'time' | 'duration';

export const ALWAYS = 'TRUE';
export const NEVER = 'FALSE';

/** How a database compares, sorts and adds the values of one type just as terms are. What is absent, it cannot do. */
export interface Domain {
  /** An expression whose `=` holds only of equal terms. It is the column itself where no collation stands in the way. */
  identity(column: string): string;
  /** The name of that expression's type, if the dialect needs one. */
  readonly identityType?: string;
  /** A condition that holds just for the values of the family, given that the column is not NULL. */
  within(column: string, family: TermFamily): string | undefined;
  /** In place of `within` and `sortable`: a condition that holds just where the column compares so with the term. */
  compare?(column: string, operator: string, term: Term, bind: BindValue): string | undefined;
  /** An expression that sorts as the terms do. */
  sortable?(column: string): string;
  /** True if an ordinary index on the column is in another order. */
  readonly defeatsIndex?: boolean;
  /** What `sortable` is compared with to compare with the term. */
  bound?(term: Term, bind: BindValue): string | undefined;
  /** A condition that finds the values which `sortable` puts in the wrong place, if there can be any. */
  strays?(column: string): string;
  /** For text. */
  search?(
    column: string,
    operator: 'strstarts' | 'strends' | 'contains',
    part: string,
    bind: BindValue,
  ): string | undefined;
  /** The least or greatest value, read as the column is. */
  extreme?(column: string, operator: 'min' | 'max'): string;
  /** The exact sum, as a number or a numeral; anything else if some value is no number, or INEXACT if it is not known. */
  sum?(column: string): string;
  /** How its spelling in an IRI sorts among ids, if as the column does. */
  readonly spelledInOrder?: 'integer' | 'fixed';
}

/** What `Domain.sum` gives where the database has rounded. */
export const INEXACT = 'inexact';

/** What is known of the values in a column. */
export interface NativeType {
  /** The database's name for the type, for the dialect's own use. */
  readonly name: string;
  /** Between columns of one family, `=` holds whenever the values are the same literal. Undefined if it may not. */
  readonly family: string | undefined;
  /** Likewise for values that are spelled alike in a template. In such a column, one spelling is one value. */
  readonly spellingFamily: string | undefined;
  /** True if `=` may fail between two values that give the same term. */
  readonly unjoinable?: boolean;
  /** True if the database cannot find a value again from what it printed. */
  readonly unsearchable?: boolean;
  /** Absent if the database can only hand the values over. */
  readonly domain?: Domain | undefined;
  /** Whether the column can hold the value. Only such values are looked up. */
  accepts(value: SourceValue): boolean;
  /** The column in lower case. */
  lowered?(column: string): DerivedColumn;
  /** The place of its value among these texts, if the database has them in just that order. */
  ranked?(column: string, listed: readonly string[]): DerivedColumn | undefined;
  /** For JSON: the value at a path, or NULL unless it is of the type. See the operator `member`. */
  member?(column: string, type: string, path: readonly string[]): DerivedColumn | undefined;
  items?(column: string): ListItems;
}

/** An expression of a column. */
export interface DerivedColumn {
  readonly text: string;
  readonly type: NativeType;
  readonly reading?: Reading;
}

/** The items of a list. */
export interface ListItems {
  readonly item: DerivedColumn;
  /** Of the items that the list's JSON text has as strings. */
  readonly datatype: string;
  /** A condition on the list, from one on `item`. */
  some(condition: string): string;
}

export interface NativeColumn {
  /** What selects it from its relation. */
  readonly written: string;
  /** The same however a query spells it. */
  readonly id: string;
  readonly type: NativeType;
}

/** What views read their rows from: a table, a query or a graph pattern. Columns go by their ids. */
export interface NativeRelation {
  readonly id: string;
  /** For messages. */
  readonly name: string;
  /** An estimate. */
  readonly rows: number;
  /** The sets of columns in which no two rows agree. */
  readonly keys: readonly (readonly string[])[];
  /** The columns of each index, in order. Undefined for what can have none. */
  readonly indexes: readonly (readonly string[])[] | undefined;
  isRequired(column: string): boolean;
  /** An estimate of how many different values it has. */
  distinct(column: string): number;
}

/** A view as a projection of a relation. */
export interface NativeView<Relation extends NativeRelation = NativeRelation> {
  readonly view: View;
  readonly relation: Relation;
  /** The view's own WHERE. */
  readonly condition: string | undefined;
  /** By the names that its templates use. */
  readonly columns: ReadonlyMap<string, NativeColumn>;
}
