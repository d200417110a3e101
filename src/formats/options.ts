import type { Limits, Prefixes, Term } from '../logic/index.js';

export interface ParseOptions {
  /** Declared beside the standard ones. */
  readonly prefixes?: Prefixes | undefined;
  readonly limits?: Limits | undefined;
  /** Shown in places and errors. */
  readonly file?: string | undefined;
  /** Starts the id of every unknown, so that those of two inputs differ. */
  readonly scope?: string | undefined;
}

export interface QueryOptions extends ParseOptions {
  /** Values for variables, by their spelling. */
  readonly params?: ReadonlyMap<string, Term> | undefined;
}

/** A DLGP directive that bears on the theory, not on the syntax. */
export interface Directive {
  readonly uniqueNames?: true;
  readonly top?: Term;
}

export interface ReadOptions extends ParseOptions {
  /** The predicate of a table's rows. */
  readonly predicate?: Term | undefined;
  /** Decides the format and shows in errors, instead of the path. */
  readonly name?: string | undefined;
  /** What relative IRIs in RDF are resolved against. Without it they stay relative, as in DLGP. */
  readonly base?: string | undefined;
  /** The graphs to take from N-Quads or TriG, as IRIs or `default`; by default all. */
  readonly graphs?: readonly string[] | undefined;
  /** By URL, the file that stands for a remote JSON-LD context: its path, and its name in errors. */
  readonly contexts?: Readonly<Record<string, { readonly path: string; readonly file: string }>> | undefined;
  /** Refuses what a format forbids even where its meaning is plain, which is otherwise a warning. */
  readonly strict?: boolean | undefined;
  /** Makes each triple of Turtle a statement of its own, with its place. That is slower. */
  readonly placesEachAtom?: boolean | undefined;
  readonly encoding?: string | undefined;
  readonly delimiter?: string | undefined;
  /** A table's decimal mark, "." or ",". With it, numbers may have grouped digits. */
  readonly decimal?: string | undefined;
  /** A type for each column of a table, as in `name,,date`. */
  readonly types?: string | undefined;
  /** Whether a table has a header row; it has by default. */
  readonly header?: boolean | undefined;
  /** The cells of a table that stand for no value, beside the empty one. */
  readonly missing?: readonly string[] | undefined;
  /** The sheet of a workbook; by default the first. */
  readonly sheet?: string | undefined;
  /** Whether the file came through the API, where advice must not name flags of the command line. */
  readonly isUpload?: boolean | undefined;
  readonly onProgress?: ((bytesRead: number, bytesTotal: number) => void) | undefined;
  readonly onWarning?: ((message: string) => void) | undefined;
  readonly onDirective?: ((directive: Directive) => void) | undefined;
}
