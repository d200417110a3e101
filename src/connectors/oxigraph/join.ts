import { isVariable, predicateOf, variablesOf, type Atom, type Variable } from '../../logic/index.js';
import { rowAt, type JoinRequest, type Matches } from '../../store/index.js';
import { asObject, cellsOf, sparqlVariables, valuesClause } from '../rdf/index.js';
import type { Dataset, Table } from './dataset.js';
import { CALL_EFFORT } from './effort.js';
import { triplesPerAtom } from './footprint.js';
import { orderedPattern } from './lookup.js';

/** Bounds multiply worst cases that seldom meet, so a join may promise less than a lookup. */
const JOIN_EFFORT = 3 * CALL_EFFORT;
const KEYS_PER_CALL = 500;

/** One way to match an atom next, with bounds for each partial answer that reaches it. */
interface Step {
  readonly atom: Atom;
  readonly table: Table;
  readonly lead: number;
  readonly matches: number;
  readonly effort: number;
}

/** The join as one query for each batch of keys, or undefined if a single key could be more work than a call may take. */
export function join(
  dataset: Dataset,
  { atoms, bound, keys, outputs, wanted }: JoinRequest,
): Iterable<Matches> | undefined {
  const tables = atoms.map((atom) => dataset.tableOf(predicateOf(atom)));
  if (tables.includes(undefined)) return [];
  // A literal is spelled one way as a subject and another as an object, so SPARQL would not join the two.
  if (tables.some((table) => table!.hasLiteralSubjects)) return undefined;

  const variables = sparqlVariables(atoms);
  const known = new Set(bound);
  let pattern = '';
  let partialAnswers = 1;
  let effort = 0;
  for (let left = atoms; left.length > 0;) {
    const step = left.flatMap((atom) => stepsFor(dataset, atom, known)).reduce((a, b) => (b.effort < a.effort ? b : a));
    const { layout } = step.table;
    const cells = cellsOf(step.atom, layout, variables);
    pattern += orderedPattern(layout, layout.pattern(cells, `?atom${left.length}`), step.lead) + layout.filter(cells);
    effort += partialAnswers * step.effort;
    partialAnswers *= step.matches;
    for (const variable of variablesOf([step.atom])) known.add(variable);
    left = left.filter((atom) => atom !== step.atom);
  }
  if (effort > JOIN_EFFORT) return undefined;

  const named = (list: readonly Variable[]): string[] => list.map((variable) => variables.get(variable)!);
  const perCall = Math.min(KEYS_PER_CALL, Math.floor(JOIN_EFFORT / effort));
  return (function* (): Generator<Matches> {
    for (let key = 0, count = Math.min(perCall, wanted || perCall); key < keys.size; count = perCall) {
      const rows: string[][] = [];
      for (; key < keys.size && rows.length < count; key++)
        rows.push([String(key), ...rowAt(keys.columns, key).map(asObject)]);
      yield dataset.engine.select(named(outputs), valuesClause(['?k', ...named(bound)], rows) + pattern);
    }
  })();
}

function stepsFor(dataset: Dataset, atom: Atom, known: ReadonlySet<Variable>): Step[] {
  const table = dataset.tableOf(predicateOf(atom))!;
  const width = triplesPerAtom(atom.terms.length);
  const positions = [...atom.terms.keys()].filter((i) => !isVariable(atom.terms[i]!) || known.has(atom.terms[i]!));
  if (positions.length === 0) {
    const all = table.sides[0]?.triples ?? 1;
    return [{ atom, table, lead: 0, matches: table.atomCount, effort: 1 + all * width }];
  }
  return positions.map((lead) => {
    const term = atom.terms[lead]!;
    const cell = isVariable(term) ? undefined : table.layout.cellOf(term, lead);
    const side = table.sides[lead]!;
    const isCheck = positions.length === atom.terms.length;
    const tried = isCheck && table.layout.isPlain ? 1 : dataset.effort.matches(side, cell);
    return {
      atom,
      table,
      lead,
      matches: isCheck ? 1 : tried,
      effort: 1 + tried * width + dataset.effort.walk(side, cell),
    };
  });
}
