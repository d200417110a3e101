import type { Record as Row } from 'neo4j-driver';
import { isVariable, type Term } from '../../../logic/index.js';
import {
  OfferWithdrawn,
  rowKey,
  tuplesOf,
  type Deadline,
  type JoinRequest,
  type Matches,
} from '../../../store/index.js';
import type { Connection } from '../connection.js';
import { StatementRefused } from '../faults.js';
import { givenPositions, planJoin, type Stage, type ViewAtom } from './join-plan.js';
import { fieldOf, joinStatement } from './join-statement.js';

/** The result is read whole before any of it is given, so that the join can still be withdrawn. */
const MAX_ROWS = 50_000;
const ROWS_AT_ONCE = 2048;

/** A join of views as one query. Cypher narrows the rows, and term equality then decides, as it does for one view. */
export function joinViews(
  connection: Connection,
  atoms: readonly ViewAtom[],
  request: JoinRequest,
  deadline: Deadline,
): AsyncIterable<Matches> | undefined {
  const stages = planJoin(atoms, request.bound);
  if (!stages) return undefined;
  const [{ atom, source }] = stages as [Stage];
  const given = givenPositions(atom, request.bound);
  const isScanCutShort = given.length === 0 && (request.wanted ?? Infinity) < source.estimatedRows;
  return isScanCutShort ? undefined : matchesOf(connection, stages, request, deadline);
}

async function* matchesOf(
  connection: Connection,
  stages: readonly Stage[],
  request: JoinRequest,
  deadline: Deadline,
): AsyncIterable<Matches> {
  const { bound, keys, outputs } = request;
  if (keys.size === 0) return;
  const statement = joinStatement(stages, request, MAX_ROWS + 1);
  // If the fault is a view's own, it comes again, and with the view's name, when the atoms are read one by one.
  const { records } = await connection.read(statement, deadline).catch((error: unknown) => {
    throw error instanceof StatementRefused
      ? new OfferWithdrawn('Cypher cannot list the equals of a joined value')
      : error;
  });
  if (records.length > MAX_ROWS) throw new OfferWithdrawn('the join has too many rows to be read at once');

  const keyRowOf = new Map(Array.from({ length: keys.size }, (_, row) => [rowKey(keys.columns, row), row]));
  const seen = new Set<string>();
  for (let start = 0; start < records.length; start += ROWS_AT_ONCE) {
    const keyRows: number[] = [];
    const rows: Term[][] = [];
    for (const record of records.slice(start, start + ROWS_AT_ONCE)) {
      const binding = bindingIn(record, stages);
      const keyRow = binding && keyRowOf.get(bound.map((variable) => binding.get(variable)).join('\n'));
      if (keyRow === undefined) continue;
      const row = outputs.map((variable) => binding!.get(variable)!);
      if (seen.size === seen.add([keyRow, ...row].join('\n')).size) continue;
      keyRows.push(keyRow);
      rows.push(row);
    }
    if (rows.length) yield { ...tuplesOf(rows, outputs.length), keyRows };
    await deadline.pause();
  }
}

/** Undefined if the record's terms do not fit the atoms. */
function bindingIn(record: Row, stages: readonly Stage[]): Map<Term, Term> | undefined {
  const binding = new Map<Term, Term>();
  for (const [at, stage] of stages.entries()) {
    const { atom, source } = stage;
    for (const [position, { columns, render }] of source.view.templates.entries()) {
      const found = render(columns.map((column) => source.valueAt(record, fieldOf(stage, at, column), column)!));
      const term = atom.terms[position]!;
      if (isVariable(term) && !binding.has(term)) binding.set(term, found);
      else if ((binding.get(term) ?? term) !== found) return undefined;
    }
  }
  return binding;
}
