import { isVariable, variablesOf, type Atom, type Variable } from '../../logic/index.js';
import type { TripleLayout, Triple } from './layout.js';

/** A table of values, given as rows of cells. */
export function valuesClause(variables: readonly string[], rows: readonly (readonly string[])[]): string {
  return `VALUES (${variables.join(' ')}) {${rows.map((row) => `(${row.join(' ')})`).join('')}}`;
}

export function triplesText(triples: readonly Triple[]): string {
  return triples.map((triple) => `${triple.join(' ')} .`).join('\n');
}

export function inGraph(graph: string | undefined, pattern: string): string {
  return graph === undefined ? pattern : `GRAPH ${graph} { ${pattern} }`;
}

/** `?v0`, `?v1` and so on, one for each position. */
export function positionVariables(arity: number): string[] {
  return Array.from({ length: arity }, (_, position) => `?v${position}`);
}

/** A SPARQL variable for each variable of the atoms, whose own spelling may not be fit for SPARQL. */
export function sparqlVariables(atoms: readonly Atom[]): Map<Variable, string> {
  return new Map(variablesOf(atoms).map((variable, index) => [variable, `?v${index}`]));
}

export function cellsOf(atom: Atom, layout: TripleLayout, variables: ReadonlyMap<Variable, string>): string[] {
  return atom.terms.map((term, position) => (isVariable(term) ? variables.get(term)! : layout.cellOf(term, position)));
}
