import type { TableRows } from '../../app/config/tables.js';
import type { Term } from '../../logic/index.js';
import type { Inquiry, ValueKind } from '../../store/introspection/index.js';
import type { Names } from './names.js';
import type { Source } from './source.js';

export interface Field {
  readonly name: string;
  /** As DLGP spells it. */
  readonly predicate: string;
  readonly value: ValueKind | ObjectType;
  /** In place of the scalar. */
  readonly enumType?: EnumType | undefined;
  /** Whether its one value is a list. */
  readonly isList?: boolean | undefined;
  readonly count: 'one' | 'optional' | 'many';
  readonly inverse?: boolean;
  readonly unique?: boolean;
  readonly description?: string | undefined;
}

export interface EnumType {
  readonly name: string;
  readonly labels: readonly string[];
}

export interface ObjectType {
  readonly name: string;
  /** What its ids start with, if a key follows. */
  readonly idPrefix?: string;
  readonly predicate: string;
  readonly description: string;
  /** Whether none of its text has a language tag, so that a filter on it can be a lookup. */
  readonly untagged: boolean;
  readonly fields: Field[];
  /** Whether it gets no mutations. */
  readOnly?: boolean;
  /** For the objects of a mixed link: the types that each is one of. */
  readonly members?: readonly ObjectType[];
}

/** An entry under `tables:`. */
export interface GeneratedTable extends TableRows {
  readonly name: Term;
  readonly id: string;
  /** A template for each predicate. */
  readonly columns: Map<Term, string>;
}

export interface GeneratedView {
  readonly name: Term;
  readonly query: string;
  readonly terms: readonly string[];
  /** A comment before it. */
  readonly heading?: string;
}

/** A part of a DLGP file. */
export interface StatementGroup {
  readonly heading: string;
  /** Statements, and comments on those that were left out. */
  readonly lines: readonly string[];
}

/** Some of the values of a field, by which links between sources are found. */
export interface Sample {
  readonly type: ObjectType;
  readonly field: Field;
  readonly values: ReadonlySet<Term>;
  /** Whether these are all. */
  readonly isWhole: boolean;
  /** Whether no value was met twice. */
  readonly isDistinct: boolean;
  /** Whether some had a language, which `values` are without. */
  readonly isTagged?: boolean;
}

/** How one source appears in the API. */
export interface Mapping {
  readonly source: Source;
  readonly types: readonly ObjectType[];
  readonly tables: readonly GeneratedTable[];
  readonly views: readonly GeneratedView[];
  readonly dependencies: readonly StatementGroup[];
  readonly rules: readonly StatementGroup[];
  readonly samples: readonly Sample[];
}

/** What mapping one source needs. */
export interface Survey extends Pick<Inquiry, 'note' | 'includes'> {
  /** Shared by the sources of one run. */
  readonly names: Names;
  /** Whether there is another source to link to. */
  readonly wantsSamples: boolean;
  progress(task: string, done: number, total: number): void;
}
