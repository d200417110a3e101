import type { Term, Variable } from '../../../logic/index.js';
import type { SourceValue } from '../source-value.js';
import type { Template } from '../template.js';
import type { BindValue, NativeColumn, NativeRelation, NativeType } from './catalog.js';

/** Thrown while a subtree is translated, with the reason that it cannot be. */
export class Untranslatable {
  constructor(readonly reason: string) {}
}

export function decline(reason: string): never {
  throw new Untranslatable(reason);
}

/** A column as it stands in a statement. */
export interface Operand {
  readonly text: string;
  readonly type: NativeType;
  /** The row that it belongs to, if it is stored, and which of its columns it is. */
  readonly origin?: { readonly row: RowSource; readonly column: NativeColumn } | undefined;
}

/** One row of a relation, in whichever select it is seen. */
export interface RowSource {
  readonly relation: NativeRelation;
  /** The views' own conditions that it meets. */
  readonly conditions: Set<string>;
  /** For a column of a key, what it is equal to: the text of an operand, or a constant. */
  readonly tiedTo: Map<string, string>;
  /** Whether a left join brought it in, so that it may be missing. */
  isOptional: boolean;
  operand(column: NativeColumn): Operand;
}

/** A relation in a FROM clause. */
export interface Read extends RowSource {
  readonly kind: 'read';
  readonly alias: string;
  /** By id, those that the statement uses. */
  readonly used: Map<string, NativeColumn>;
}

/** A select, or the union of several, in a FROM clause. */
export interface Derived {
  readonly kind: 'derived';
  readonly alias: string;
  readonly selects: readonly Select[];
}

export interface LeftJoin {
  readonly kind: 'left';
  readonly sources: readonly (Read | Derived)[];
  readonly on: readonly string[];
}

export type Source = Read | Derived | LeftJoin;

export interface SortItem {
  /** It sorts by its domain's `sortable`. */
  readonly operand: Operand;
  readonly descending: boolean;
  /** NULL is least. */
  readonly isNullable: boolean;
}

/** What each database's syntax prints. */
export interface Select {
  readonly from: readonly Source[];
  readonly where: readonly string[];
  /** The one at index i is called `c<i>`. */
  readonly columns: string[];
  /** Empty for one group of all rows. */
  readonly groupBy?: readonly Operand[] | undefined;
  readonly orderBy?: readonly SortItem[] | undefined;
  readonly limit?:
    { readonly offset: number; readonly count: number; readonly per?: Partition | undefined } | undefined;
}

/** What a limit applies to each value of. */
export interface Partition {
  readonly operands: readonly Operand[];
  /** The mark in `where` that stands for the keys, if they give these values. */
  readonly keys: KeyFilter | undefined;
  /** An estimate. */
  readonly rowsPerKey: number;
}

export interface KeyFilter {
  readonly mark: string;
  readonly operands: readonly Operand[];
  /** The values to look for; undefined if they cannot be listed. */
  values(printing: Printing): readonly (readonly SourceValue[])[] | undefined;
}

/** What a variable stands for. */
export type Value = TemplateValue | { readonly kind: 'constant'; readonly term: Term } | TestValue;

export interface TemplateValue {
  readonly kind: 'template';
  readonly template: Template;
  /** One for each of the template's columns. Where one is NULL, the variable is unbound. */
  readonly operands: readonly Operand[];
  readonly isOptional: boolean;
  /** For the result of a sum: it is a numeral, or else there is none. */
  readonly isSum?: boolean;
}

/** A boolean that is never NULL. */
export interface TestValue {
  readonly kind: 'test';
  readonly text: string;
}

export type Bindings = ReadonlyMap<Variable, Value>;

/** All that is known only when a statement is run. */
export interface Printing {
  readonly bind: BindValue;
  /** The distinct terms of a given variable. */
  keysOf(variable: Variable): readonly Term[];
  /** Whether the driver will watch the statement as it runs. */
  readonly isWatched: boolean;
  readonly marks: Marks;
}

/** How one database spells what a translation needs. */
export interface Syntax {
  column(read: Read, column: NativeColumn): string;
  derivedColumn(alias: string, index: number): string;
  /** A condition that holds at least where the operands equal one of the rows, and that an index can serve. */
  among(operands: readonly Operand[], rows: readonly (readonly SourceValue[])[], bind: BindValue): string;
  /** Whether `among` holds only where the database's own `=` does. */
  isAmongExact(operands: readonly Operand[], rows: readonly (readonly SourceValue[])[]): boolean;
  /** These two give text that may hold marks. */
  exists(select: Select, printing: Printing): string;
  statement(select: Select, printing: Printing): string;
  /** The type of counts. */
  readonly countType: NativeType;
  /** The type of sums of a column. */
  sumType(of: NativeType): NativeType;
  readonly canUnite: boolean;
  readonly canLimitPerKey: boolean;
  readonly mostReads: number;
}

/** Gives text that stands for a part which is printed last, in the order of the statement, and is not searched for marks. */
export type Mark = (print: (printing: Printing) => string) => string;

const MARK = /\0(\d+)\0/g;

/** The late parts of one statement. Values travel as marks, so conditions can be moved and repeated as plain text. */
export class Marks {
  private readonly parts: ((printing: Printing) => string)[] = [];

  readonly mark: Mark = (print) => `\0${this.parts.push(print) - 1}\0`;

  readonly bind: BindValue = (value) => this.mark(({ bind }) => bind(value));

  resolve(text: string, printing: Printing): string {
    return text.replace(MARK, (_, index: string) => this.parts[Number(index)]!(printing));
  }
}
