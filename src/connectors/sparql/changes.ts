import { predicateKey, type Term } from '../../logic/index.js';
import { Deadline, gatherTuples, rowAt, tuplesOf, type AtomBatch, type Write } from '../../store/index.js';
import { TripleLayout, asSubject, inGraph, triplesText, type Triple } from '../rdf/index.js';
import { LITERAL_SUBJECTS, putsLiteralSubjects } from './catalog.js';
import { spellingsToDelete } from './cells.js';
import type { Graph } from './graph.js';

/** Some parsers go one level deeper for each triple of an operation. */
const TRIPLES_PER_OPERATION = 500;

/** The atoms that a write would really change, and the one request that does it. */
export interface Update extends Write {
  readonly text: string;
}

/** For each atom, the triples that state it as the endpoint spells them; none if it is not there. */
export async function locate(graph: Graph, atoms: AtomBatch, deadline: Deadline): Promise<Triple[][]> {
  const { predicate, size, columns } = atoms;
  const layout = new TripleLayout(predicate);
  const triples = Array.from({ length: size }, (): Triple[] => []);
  if (layout.isPlain) {
    const all = [...columns.keys()];
    for await (const found of graph.lookUp({ predicate, bound: all, keys: atoms }, all, deadline))
      for (const { key, cells } of found) triples[key]!.push(...layout.pattern(cells, ''));
    return triples;
  }
  const own = triples.map((_, row) => layout.triplesOf(rowAt(columns, row)));
  const keys = own.map(([first], row) => [String(row), first![0]]);
  const pattern = graph.pattern(`?atom ${layout.propertyAt(0)} ?first`, []);
  for await (const found of graph.solve({ pattern, bound: ['?atom'], keys, outputs: [] }, deadline))
    for (const { key } of found) triples[key] = own[key]!;
  return triples;
}

export async function updateFor(graph: Graph, write: Write): Promise<Update> {
  const [add, remove]: [AtomBatch[], AtomBatch[]] = [[], []];
  const [inserted, deleted]: [string[], string[]] = [[], []];
  for (const batch of merged(write.remove)) {
    const triples = await locate(graph, batch, new Deadline());
    const rows = [...triples.keys()].filter((row) => triples[row]!.length);
    for (const [subject, property, object] of triples.flat())
      deleted.push(triplesText(spellingsToDelete(object).map((cell) => [subject, property, cell])));
    if (rows.length) remove.push({ ...batch, ...gatherTuples(batch, rows) });
  }
  for (const batch of merged(write.add)) {
    const triples = await locate(graph, batch, new Deadline());
    const rows = [...triples.keys()].filter((row) => !triples[row]!.length);
    const layout = new TripleLayout(batch.predicate);
    for (const row of rows) inserted.push(triplesText(layout.triplesOf(rowAt(batch.columns, row))));
    if (rows.length) add.push({ ...batch, ...gatherTuples(batch, rows) });
  }
  for (const { predicate } of add.filter(putsLiteralSubjects))
    inserted.push(`${LITERAL_SUBJECTS} ${asSubject(predicate.name)} .`);
  const operations = (verb: string, lines: readonly string[]): string[] =>
    Array.from({ length: Math.ceil(lines.length / TRIPLES_PER_OPERATION) }, (_, i) => {
      const part = lines.slice(i * TRIPLES_PER_OPERATION, (i + 1) * TRIPLES_PER_OPERATION);
      return `${verb} DATA { ${inGraph(graph.options.graph, part.join('\n'))} }`;
    });
  return { add, remove, text: [...operations('DELETE', deleted), ...operations('INSERT', inserted)].join(' ;\n') };
}

/** One batch of distinct atoms for each predicate. */
function merged(batches: readonly AtomBatch[]): AtomBatch[] {
  const byPredicate = new Map(
    batches.map(({ predicate }) => [predicateKey(predicate), { predicate, rows: new Map<string, Term[]>() }]),
  );
  for (const { predicate, size, columns } of batches) {
    const { rows } = byPredicate.get(predicateKey(predicate))!;
    for (let row = 0; row < size; row++) {
      const terms = rowAt(columns, row);
      rows.set(terms.join('\n'), terms);
    }
  }
  return [...byPredicate.values()].map(({ predicate, rows }) => ({
    predicate,
    ...tuplesOf([...rows.values()], predicate.arity),
  }));
}
