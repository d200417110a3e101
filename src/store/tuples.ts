import { predicateKey, predicateOf, type Atom, type Predicate, type Term } from '../logic/index.js';

/** Rows of terms, held as columns. With no columns, `size` still counts the empty rows. */
export interface Tuples {
  readonly size: number;
  readonly columns: readonly (readonly Term[])[];
}

/** Atoms of one predicate: a column for each position. */
export interface AtomBatch extends Tuples {
  readonly predicate: Predicate;
}

/** The keys of a call that binds no position: one empty row, which every atom fits. */
export const NO_KEYS: Tuples = { size: 1, columns: [] };

export function tuplesOf(rows: readonly (readonly Term[])[], width: number): Tuples {
  return { size: rows.length, columns: Array.from({ length: width }, (_, column) => rows.map((row) => row[column]!)) };
}

export function rowAt<T>(columns: readonly (readonly T[])[], row: number): T[] {
  return columns.map((column) => column[row]!);
}

/** Text that is equal exactly for equal rows. No term holds a line break. */
export function rowKey(columns: readonly (readonly (Term | null)[])[], row: number): string {
  let key = columns[0]?.[row] ?? '';
  for (let column = 1; column < columns.length; column++) key += `\n${columns[column]![row] ?? ''}`;
  return key;
}

/** The values at the given rows. */
export function gather<T>(column: readonly T[], rows: readonly number[]): T[] {
  const gathered = new Array<T>(rows.length);
  for (let i = 0; i < rows.length; i++) gathered[i] = column[rows[i]!]!;
  return gathered;
}

export function gatherTuples({ columns }: Tuples, rows: readonly number[]): Tuples {
  return { size: rows.length, columns: columns.map((column) => gather(column, rows)) };
}

/** One batch for each predicate. Repeated atoms stay repeated. */
export function batchAtoms(atoms: Iterable<Atom>): AtomBatch[] {
  const batches = new Map<string, { predicate: Predicate; size: number; columns: Term[][] }>();
  for (const atom of atoms) {
    const key = predicateKey(atom);
    let batch = batches.get(key);
    if (!batch)
      batches.set(key, (batch = { predicate: predicateOf(atom), size: 0, columns: atom.terms.map(() => []) }));
    for (let position = 0; position < atom.terms.length; position++)
      batch.columns[position]!.push(atom.terms[position]!);
    batch.size++;
  }
  return [...batches.values()];
}

export function atomsIn({ predicate, size, columns }: AtomBatch): Atom[] {
  return Array.from({ length: size }, (_, row) => ({ predicate: predicate.name, terms: rowAt(columns, row) }));
}
