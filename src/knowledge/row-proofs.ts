import {
  TRUE,
  badInput,
  call,
  certainVariables,
  isVariable,
  mapChildren,
  substituteBody,
  variableTerm,
  visibleVariables,
  type Algebra,
  type Expression,
  type Match,
  type Term,
  type Variable,
} from '../logic/index.js';
import { simplify } from '../query/index.js';
import type { Proof } from '../reasoning/index.js';
import type { ReadTransaction } from './read-transaction.js';
import type { ParsedQuery } from './statement-cache.js';

/** Null for a variable that must be unbound. */
type Row = ReadonlyMap<Variable, Term | null>;

/** A part of a query that a row may or may not have passed through, and the hidden variables that tell. */
interface Probe {
  readonly node: Algebra;
  readonly passed: Variable;
  /** For each variable of the node, one that holds the term which it had there. */
  readonly copies: ReadonlyMap<Variable, Variable>;
}

/** Proofs of the atoms of one match that gives the row, or of all that an aggregate ranges over; undefined if none does. */
export async function proveRow(
  { algebra, columns }: ParsedQuery,
  row: readonly (Term | null)[],
  transaction: ReadTransaction,
): Promise<Proof[] | undefined> {
  if (row.length !== columns.length) throw badInput(`The row has ${row.length} terms, and the query ${columns.length}`);
  const values = new Map<Variable, Term | null>();
  for (const [i, column] of columns.entries()) {
    const term = row[i] as Term | null;
    if (isVariable(column) && !values.has(column)) values.set(column, term);
    if (term !== (isVariable(column) ? values.get(column) : column)) return undefined;
  }
  const rows = withoutPaging(simplify(algebra));
  const bound = new Map([...values].filter(([, term]) => term !== null));
  // If no row lacks just those terms, a null stands for any.
  return (await explain(rows, values, false, transaction)) ?? explain(rows, bound, false, transaction);
}

function withoutPaging(node: Algebra): Algebra {
  return node.kind === 'slice' ? withoutPaging(node.input) : node;
}

/** The proofs for the first row of the node that has these terms, or for all such rows. */
async function explain(
  node: Algebra,
  row: Row,
  all: boolean,
  transaction: ReadTransaction,
): Promise<Proof[] | undefined> {
  if (all && node.kind === 'match') return proveMatch(node, row, transaction);
  const probes: Probe[] = [];
  const traced = withTerms(withProbes(node, probes), row);
  const passages = new Map<string, [Algebra, Row]>();
  let isFound = false;
  for await (const { size, variables, columns } of transaction.rows(traced, { wanted: all ? undefined : 1 })) {
    isFound = true;
    for (let at = 0; at < (all ? size : 1); at++) {
      const termOf = (variable: Variable): Term | null => columns[variables.indexOf(variable)]?.[at] ?? null;
      for (const { node: part, passed, copies } of probes) {
        const terms = new Map([...copies].map(([variable, copy]) => [variable, termOf(copy)]));
        if (termOf(passed) === TRUE) passages.set([passed, ...terms.values()].join('\n'), [part, terms]);
      }
    }
    if (!all) break;
  }
  const proofs: Proof[] = [];
  for (const [part, terms] of passages.values())
    for (const proof of (await explainPart(part, terms, transaction)) ?? []) proofs.push(proof);
  return isFound ? proofs : undefined;
}

async function explainPart(node: Algebra, row: Row, transaction: ReadTransaction): Promise<Proof[] | undefined> {
  const only = (variables: readonly Variable[]): Row => new Map([...row].filter(([own]) => variables.includes(own)));
  switch (node.kind) {
    case 'match':
      return proveMatch(node, row, transaction);
    case 'group':
      return explain(node.input, only(node.keys), true, transaction);
    case 'slice':
      return explain(node.input, row, false, transaction);
    case 'exists': {
      const known = [...only(visibleVariables(node.input))].filter(([, term]) => term !== null);
      const outer: Algebra = {
        kind: 'values',
        variables: known.map(([own]) => own),
        rows: [known.map(([, term]) => term)],
      };
      const input: Algebra = { kind: 'join', inputs: [outer, node.test] };
      const { condition } = node;
      return explain(
        condition === undefined ? input : { kind: 'filter', input, condition },
        new Map(),
        false,
        transaction,
      );
    }
    case 'path':
      return explainPath(node, row, transaction);
    default:
      return [];
  }
}

/** The proofs for the steps of a shortest way from one end of the path to the other. */
async function explainPath(
  { from, to, step, link, repeat }: Extract<Algebra, { kind: 'path' }>,
  row: Row,
  transaction: ReadTransaction,
): Promise<Proof[]> {
  const [start, end] = [row.get(from)!, row.get(to)!];
  if (start === end && repeat !== '+') return [];
  const cameFrom = new Map<Term, Term>();
  for (let frontier = [start]; frontier.length && !cameFrom.has(end);) {
    const keys = { size: frontier.length, variables: [link[0]], columns: [frontier] };
    frontier = [];
    for await (const { size, variables, columns } of transaction.rows(step, { keys })) {
      const [tails, heads] = link.map((own) => columns[variables.indexOf(own)] as Term[]) as [Term[], Term[]];
      for (let at = 0; at < size; at++) {
        if (cameFrom.has(heads[at]!)) continue;
        cameFrom.set(heads[at]!, tails[at]!);
        frontier.push(heads[at]!);
      }
    }
  }
  const steps: Proof[][] = [];
  for (let head = end; cameFrom.has(head) && (!steps.length || head !== start); head = cameFrom.get(head)!) {
    const ends = new Map([
      [link[0], cameFrom.get(head)!],
      [link[1], head],
    ]);
    steps.push((await explain(step, ends, false, transaction)) ?? []);
  }
  return steps.reverse().flat();
}

function proveMatch(
  { variables, body }: Match,
  row: Row,
  { reasoning }: ReadTransaction,
): Promise<Proof[] | undefined> {
  const open = variables.filter((variable) => !row.has(variable));
  return reasoning.prove(substituteBody(body, row as ReadonlyMap<Variable, Term>), open);
}

/** The same rows, perhaps repeated, with hidden variables that tell which parts each came from. */
function withProbes(node: Algebra, probes: Probe[]): Algebra {
  const first = probes.length;
  const inner = (): Algebra => mapChildren(node, (child) => withProbes(child, probes));
  switch (node.kind) {
    case 'match':
    case 'group':
    case 'slice':
      return probed(node, node, TRUE, probes);
    case 'exists':
      return probed(node, { ...node, input: withProbes(node.input, probes) }, node.variable, probes);
    case 'path':
      return probed(node, { ...node, input: withProbes(node.input, probes) }, TRUE, probes);
    case 'order':
    case 'distinct':
      return withProbes(node.input, probes);
    case 'project': {
      const input = withProbes(node.input, probes);
      const hidden = probes.slice(first).flatMap(({ passed, copies }) => [passed, ...copies.values()]);
      return { ...node, input, variables: [...node.variables, ...hidden] };
    }
    default:
      return inner();
  }
}

function probed(node: Algebra, rows: Algebra, condition: Expression, probes: Probe[]): Algebra {
  const passed = variableTerm(`#probe${probes.length}`);
  const copies = new Map(visibleVariables(node).map((variable, i) => [variable, `${passed}_${i}`]));
  probes.push({ node, passed, copies });
  let input: Algebra = { kind: 'extend', input: rows, variable: passed, expression: condition };
  for (const [expression, variable] of copies) input = { kind: 'extend', input, variable, expression };
  return input;
}

/** The rows of the node that have just these terms. */
function withTerms(node: Algebra, row: Row): Algebra {
  const certain = certainVariables(node);
  const given = [...row].filter(([variable, term]) => term !== null && certain.includes(variable));
  const fixed: Algebra = {
    kind: 'values',
    variables: given.map(([own]) => own),
    rows: [given.map(([, term]) => term)],
  };
  let input: Algebra = { kind: 'join', inputs: [fixed, node] };
  for (const [variable, term] of row) {
    if (term !== null && certain.includes(variable)) continue;
    const condition = term === null ? call('not', call('bound', variable)) : call('same', variable, term);
    input = { kind: 'filter', input, condition };
  }
  return input;
}
