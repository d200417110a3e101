import type * as Sparql from 'sparqljs';
import {
  TRIPLE,
  call,
  isVariable,
  makeAtom,
  numberTerm,
  textTerm,
  variableTerm,
  type Algebra,
  type Expression,
  type Selection,
  type Term,
  type Variable,
} from '../../logic/index.js';
import type { Context } from './context.js';
import { matchOf } from './operands.js';
import { columnsOf, translateSelect, type Select } from './select.js';

const COLUMNS = ['subject', 'predicate', 'object'].map(variableTerm) as [Variable, Variable, Variable];

/** A row for each distinct triple that the template gives. Those that are not RDF, or lack a value, are left out. */
export function translateConstruct(query: Sparql.ConstructQuery, context: Context): Selection {
  const template = (query.template ?? []).map(
    ({ subject, predicate, object }) => [subject, predicate, object] as Sparql.Term[],
  );
  const nodes = template.flat();
  const variables = nodes.filter((node) => node.termType === 'Variable');
  let rows = translateSelect({ ...query, variables }, context);
  const rowId = context.fresh();
  if (nodes.some((node) => node.termType === 'BlankNode')) {
    context.isVolatile = true;
    rows = { kind: 'extend', input: rows, variable: rowId, expression: call('struuid') };
  }
  context.countAtoms(template.length, query);
  const valueOf = (node: Sparql.Term): Expression =>
    node.termType === 'BlankNode' ? call('bnode', call('concat', rowId, textTerm(node.value))) : context.term(node);
  const [subject, predicate, object] = [context.fresh(), context.fresh(), context.fresh()];
  const input = eachOf(
    rows,
    template.map((triple) => triple.map(valueOf)),
    [subject, predicate, object],
    context,
  );
  const condition = call(
    'and',
    call('not', call('isliteral', subject)),
    call('isiri', predicate),
    call('bound', object),
  );
  const triples = distinctOf({ kind: 'filter', input, condition }, [subject, predicate, object]);
  return { algebra: renamed(triples, [subject, predicate, object]), columns: COLUMNS, form: 'graph' };
}

/** The concise bounded description: the triples about each resource, and about the blank nodes that those lead to. */
export function translateDescribe(query: Sparql.DescribeQuery, context: Context): Selection {
  const variables = query.variables.filter((node) => node.termType !== 'NamedNode');
  const select: Select = { ...query, variables };
  const terms = [
    ...query.variables.flatMap((node) => (node.termType === 'NamedNode' ? context.term(node) : [])),
    ...columnsOf(select).map((variable) => context.params.get(variable) ?? variable),
  ];
  const from = context.fresh();
  const named: Algebra = {
    kind: 'values',
    variables: [from],
    rows: terms.filter((term) => !isVariable(term)).map((term) => [term]),
  };
  const picked = eachOf(
    translateSelect(select, context),
    terms.filter(isVariable).map((term) => [term]),
    [from],
    context,
  );
  const found: Algebra = { kind: 'filter', input: picked, condition: call('not', call('isliteral', from)) };
  const resources = distinctOf(terms.some(isVariable) ? { kind: 'union', inputs: [named, found] } : named, [from]);

  const link = [context.fresh(), context.fresh()] as const;
  const onwards = matchOf([makeAtom(TRIPLE, [link[0], context.fresh(), link[1]])]);
  const step: Algebra = { kind: 'filter', input: onwards, condition: call('isblank', link[1]) };
  const triple = [context.fresh(), context.fresh(), context.fresh()];
  const subjects = distinctOf({ kind: 'path', input: resources, from, to: triple[0]!, step, link, repeat: '*' }, [
    triple[0]!,
  ]);
  const triples: Algebra = { kind: 'join', inputs: [subjects, matchOf([makeAtom(TRIPLE, triple)])] };
  return { algebra: renamed(triples, triple), columns: COLUMNS, form: 'graph' };
}

/** Each row once for each tuple, with the tuple's values in the targets. Unlike a union, it reads the rows only once. */
function eachOf(
  rows: Algebra,
  tuples: readonly (readonly Expression[])[],
  targets: readonly Variable[],
  context: Context,
): Algebra {
  const which = context.fresh();
  const numbers: Algebra = { kind: 'values', variables: [which], rows: tuples.map((_, i) => [numberTerm(i)]) };
  const choice = (column: number, start: number, end: number): Expression => {
    if (end - start <= 1) return tuples[start]?.[column] ?? call('coalesce');
    const middle = (start + end) >> 1;
    return call('if', call('<', which, numberTerm(middle)), choice(column, start, middle), choice(column, middle, end));
  };
  return targets.reduce<Algebra>(
    (input, variable, column) => ({ kind: 'extend', input, variable, expression: choice(column, 0, tuples.length) }),
    { kind: 'join', inputs: [numbers, rows] },
  );
}

function distinctOf(input: Algebra, variables: readonly Variable[]): Algebra {
  return { kind: 'distinct', input: { kind: 'project', input, variables } };
}

/** The query's own variables are out of sight by now, so it may use the columns' names too. */
function renamed(triples: Algebra, terms: readonly Term[]): Algebra {
  const input = COLUMNS.reduce<Algebra>(
    (rows, variable, i) => ({ kind: 'extend', input: rows, variable, expression: terms[i]! }),
    triples,
  );
  return { kind: 'project', input, variables: COLUMNS };
}
