/** Graphs and results as rows of terms, read by other parsers than ours. */
import oxigraph from 'oxigraph';
import { RDF_TYPE, isUnknown, languageTerm, nameTerm, typedTerm, type Atom } from '../../src/logic/index.js';

export type Row = readonly (string | null)[];

interface Node {
  readonly termType: string;
  readonly value: string;
  readonly language?: string | undefined;
  readonly datatype?: { readonly value: string } | undefined;
}

/** Numbers and dates become canonical, so they are compared by value. */
export function termOf({ termType, value, language, datatype }: Node) {
  if (termType !== 'Literal') return termType === 'BlankNode' ? `_:${value}` : nameTerm(value);
  if (language) return languageTerm(value, language);
  return typedTerm(value, datatype?.value ?? 'http://www.w3.org/2001/XMLSchema#string');
}

export function distinct(rows: readonly Row[]) {
  return [...new Map(rows.map((row) => [JSON.stringify(row), row])).values()];
}

export function quadsOf(text: string, format: string, base?: string) {
  return oxigraph.parse(text, { format, lenient: true, ...(base && { base_iri: base }) });
}

/** The triples of all graphs. */
export function graphRows(text: string, format: string, base?: string) {
  return distinct(quadsOf(text, format, base).map((quad) => [quad.subject, quad.predicate, quad.object].map(termOf)));
}

export function rowOfAtom({ predicate, terms: [subject, object] }: Atom): Row {
  return object === undefined ? [subject!, RDF_TYPE, predicate] : [subject!, predicate, object];
}

/** Whether a one-to-one renaming of unknowns turns the first bag of rows into the second. */
export function isomorphic(rows: readonly Row[], others: readonly Row[], inOrder = false) {
  const isBlank = (term: string | null): term is string => term !== null && isUnknown(term);
  const shape = (row: Row) => JSON.stringify(row.map((term) => (isBlank(term) ? '_' : term)));
  const shapes = (all: readonly Row[]) => String(inOrder ? all.map(shape) : all.map(shape).sort());
  if (rows.length !== others.length || shapes(rows) !== shapes(others)) return false;
  const open = rows.filter((row) => row.some(isBlank));
  const extend = (at: number, left: readonly Row[], images: ReadonlyMap<string, string>): boolean =>
    at === open.length ||
    left.some((other, index) => {
      if (shape(other) !== shape(open[at]!)) return false;
      const next = new Map(images);
      const fits = open[at]!.every((term, i) => {
        if (!isBlank(term)) return true;
        if (next.has(term)) return next.get(term) === other[i];
        return ![...next.values()].includes(other[i]!) && next.set(term, other[i]!);
      });
      return fits && extend(at + 1, left.toSpliced(index, 1), next);
    });
  return extend(
    0,
    others.filter((row) => row.some(isBlank)),
    new Map(),
  );
}
