import {
  atomsOf,
  boundVariables,
  call,
  childrenOf,
  expressionVariables,
  variablesOf,
  visibleVariables,
  type Aggregate,
  type Algebra,
  type Expression,
  type Group,
  type Match,
  type Variable,
} from '../../logic/index.js';
import type { Reader } from '../../store/index.js';
import { exactOffer, homeOf, soleOwner, splitBody } from '../pushdown/owners.js';
import type { Run } from '../run.js';
import { splitFields } from './split-lookups.js';

/** A tree as the part that one store takes, and what is done with its rows afterwards. */
interface Cut {
  readonly inner: Algebra;
  outer(rows: Algebra): Algebra;
  /** The variables that `outer` reads. */
  readonly used: readonly Variable[];
}

const WEIGHT: Variable = '?#weight';
/** Poisons a sum, as a value that is no number does. */
const NO_NUMBER = '""';

/**
 * Partial aggregation. The largest store groups its rows by all that the rest of the query needs of them, such as the key
 * of a link. The other stores are joined with those groups, which are then merged.
 */
export function aggregateEarly(node: Algebra, run: Run): Algebra | undefined {
  if (node.kind !== 'group' || node.isPartial || hasPartialGroup(node.input)) return undefined;
  const home = homeOf(atomsOf(node), run);
  const cut = home && cutOf(node.input, home, run);
  if (!cut) return undefined;
  const own = visibleVariables(cut.inner);
  const isEarly = ({ operator, expression, distinct }: Aggregate): boolean =>
    !distinct &&
    operator !== 'group_concat' &&
    operator !== 'avg' &&
    typeof expression === 'string' &&
    own.includes(expression);
  const early = node.aggregates.filter(isEarly);
  const merged = node.aggregates.map((aggregate) => (isEarly(aggregate) ? merging(aggregate) : weighted(aggregate)));
  if (merged.includes(undefined)) return undefined;
  const late = node.aggregates.flatMap((one) =>
    isEarly(one) || one.expression === undefined ? [] : expressionVariables(one.expression),
  );
  const partial: Group = {
    kind: 'group',
    input: cut.inner,
    keys: own.filter((variable) => [node.keys, cut.used, late].some((needed) => needed.includes(variable))),
    aggregates: [{ variable: WEIGHT, operator: 'count' }, ...early.map((one) => ({ ...one, variable: partOf(one) }))],
    isPartial: true,
  };
  if (!exactOffer(home, partial)) return undefined;
  // Without keys there is a row even for no input.
  const rows: Algebra = partial.keys.length ? partial : { kind: 'filter', input: partial, condition: WEIGHT };
  return { ...node, input: cut.outer(rows), aggregates: merged as Aggregate[] };
}

function partOf({ variable }: Aggregate): Variable {
  return `?#part(${variable})`;
}

function merging(aggregate: Aggregate): Aggregate {
  const { variable, operator } = aggregate;
  if (operator === 'sum') return { variable, operator, expression: call('coalesce', partOf(aggregate), NO_NUMBER) };
  return { variable, operator: operator === 'count' ? 'sum' : operator, expression: partOf(aggregate) };
}

/** The aggregate over rows that each stand for WEIGHT rows; undefined if there is none. */
function weighted(aggregate: Aggregate): Aggregate | undefined {
  const { variable, operator, expression, distinct } = aggregate;
  if (expression === undefined) return distinct ? undefined : { variable, operator: 'sum', expression: WEIGHT };
  if (distinct || operator === 'min' || operator === 'max' || operator === 'sample') return aggregate;
  const amount: Expression | undefined =
    operator === 'count'
      ? WEIGHT
      : operator === 'sum'
        ? call('coalesce', call('*', expression, WEIGHT), NO_NUMBER)
        : undefined;
  return amount === undefined
    ? undefined
    : { variable, operator: 'sum', expression: call('if', call('bound', expression), amount, '0') };
}

function hasPartialGroup(node: Algebra): boolean {
  return (node.kind === 'group' && !!node.isPartial) || childrenOf(node).some(hasPartialGroup);
}

function cutOf(node: Algebra, home: Reader, run: Run): Cut | undefined {
  if (soleOwner(node, run) === home && exactOffer(home, node)) return { inner: node, outer: (rows) => rows, used: [] };
  if (node.kind === 'match') return cutMatch(node, home, run);
  if (
    node.kind !== 'lookup' &&
    node.kind !== 'extend' &&
    node.kind !== 'filter' &&
    node.kind !== 'optional' &&
    node.kind !== 'exists'
  )
    return undefined;
  const cut = cutOf(node.input, home, run);
  if (!cut) return undefined;
  if (node.kind !== 'lookup') {
    const read = node.kind === 'extend' ? node.expression : node.condition;
    const used = [
      ...cut.used,
      ...(read === undefined ? [] : expressionVariables(read)),
      ...childrenOf(node).slice(1).flatMap(visibleVariables),
    ];
    return { inner: cut.inner, outer: (rows) => ({ ...node, input: cut.outer(rows) }), used };
  }
  const { near, far } = visibleVariables(cut.inner).includes(node.subject)
    ? splitFields(node, home, run)
    : { near: [], far: [node] };
  return {
    inner: near.length ? { ...node, input: cut.inner, fields: near } : cut.inner,
    outer: (rows) => far.reduce((input: Algebra, lookup) => ({ ...lookup, input }), cut.outer(rows)),
    used: [...cut.used, ...far.map(({ subject }) => subject)],
  };
}

/** A variable that joins the two parts must be one of the match's own, or a function of one, or rows would be counted twice. */
function cutMatch({ variables, body }: Match, home: Reader, run: Run): Cut | undefined {
  const { own, foreign, shared } = splitBody(body, home, run);
  const beyond = boundVariables(foreign);
  if (!own.atoms.length || !foreign.atoms.length || !shared.every((variable) => beyond.has(variable))) return undefined;
  const visible = variablesOf(own.atoms).filter((variable) => variables.includes(variable));
  const hidden = shared.filter((variable) => !variables.includes(variable));
  let inner: Algebra = { kind: 'match', variables: visible, body: own };
  for (const variable of hidden) {
    const [hop, other] = own.atoms.filter(({ terms }) => terms.includes(variable));
    const subject = hop!.terms.find((term) => visible.includes(term));
    if (other || !subject || variablesOf([hop!]).length !== 2) return undefined;
    const conditions = own.conditions.filter((test) => expressionVariables(test).join() === variable);
    const source: Match = {
      kind: 'match',
      variables: [subject, variable],
      body: { atoms: [hop!], negated: [], conditions },
    };
    inner = { kind: 'lookup', input: inner, subject, fields: [{ variable, source, label: hop!.predicate }] };
  }
  const rest: Match = {
    kind: 'match',
    variables: [...beyond].filter((one) => shared.includes(one) || variables.includes(one)),
    body: foreign,
  };
  return { inner, outer: (rows) => ({ kind: 'join', inputs: [rows, rest] }), used: shared };
}
