import { isVariable, predicateOf, variablesOf, type Atom, type Term, type Variable } from '../../logic/index.js';
import { rowAt, type JoinRequest } from '../../store/index.js';
import { TripleLayout, cellsOf, sparqlVariables, triplesText } from '../rdf/index.js';
import type { Catalog } from './catalog.js';
import type { Graph } from './graph.js';
import type { Question } from './solutions.js';

/**
 * The join as one pattern. SPARQL joins by spelling and we by value, so there is none if a constant or a key has
 * several spellings, or if a literal could link two atoms.
 */
export function joinQuestion(
  graph: Graph,
  catalog: Catalog,
  { atoms, bound, keys, outputs }: JoinRequest,
): Question | undefined {
  const layouts = new Map(atoms.map((atom) => [atom, new TripleLayout(predicateOf(atom))]));
  const plain = atoms.filter((atom) => layouts.get(atom)!.isPlain);
  if (plain.some((atom) => catalog.hasLiteralSubjects(predicateOf(atom)))) return undefined;
  const subjects = new Set(plain.map(({ terms }) => terms[0]!));
  const all = atoms.flatMap(({ terms }) => terms);
  const spelling = (term: Term): string | undefined => {
    const search = graph.searchFor(term, false);
    return typeof search !== 'function' && search.length === 1 ? search[0] : undefined;
  };
  const isSafe = (term: Term): boolean =>
    isVariable(term) ? subjects.has(term) || all.indexOf(term) === all.lastIndexOf(term) : spelling(term) !== undefined;
  if (!plain.every(({ terms }) => terms.every(isSafe))) return undefined;
  const rows = Array.from({ length: keys.size }, (_, key) => [String(key), ...rowAt(keys.columns, key).map(spelling)]);
  if (rows.some((row) => row.includes(undefined))) return undefined;

  const variables = sparqlVariables(atoms);
  let [triples, filters] = ['', ''];
  for (const [i, atom] of inOrder(atoms, bound, catalog).entries()) {
    const layout = layouts.get(atom)!;
    const cells = cellsOf(atom, layout, variables);
    triples += triplesText(layout.pattern(cells, `?atom${i}`));
    filters += layout.filter(cells);
  }
  const named = (list: readonly Variable[]): string[] => list.map((variable) => variables.get(variable)!);
  const pattern = graph.pattern(triples, [...variables.values()]) + filters;
  return { pattern, bound: named(bound), keys: rows as string[][], outputs: named(outputs) };
}

/** Fewest matches first, since servers without statistics keep much of the order that they are given. */
function inOrder(atoms: readonly Atom[], bound: readonly Variable[], catalog: Catalog): Atom[] {
  const known = new Set(bound);
  const rowsOf = (atom: Atom): number => {
    const given = [...atom.terms.keys()].filter((i) => !isVariable(atom.terms[i]!) || known.has(atom.terms[i]!));
    return catalog.rowsPerKey(predicateOf(atom), given);
  };
  const ordered: Atom[] = [];
  for (let left = atoms; left.length > 0; left = left.filter((atom) => atom !== ordered.at(-1))) {
    const reached = left.filter(({ terms }) => terms.some((term) => known.has(term)));
    ordered.push((reached.length ? reached : left).reduce((a, b) => (rowsOf(b) < rowsOf(a) ? b : a)));
    for (const variable of variablesOf(ordered.slice(-1))) known.add(variable);
  }
  return ordered;
}
