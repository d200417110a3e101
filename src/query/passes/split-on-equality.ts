import {
  call,
  expressionVariables,
  isVariable,
  sortKey,
  variablesOf,
  type Algebra,
  type Expression,
  type Match,
  type Variable,
} from '../../logic/index.js';
import { columnOf, type Batch, type Column } from '../batch.js';
import { isInstant } from '../expressions/index.js';

/** Each split doubles the branches. */
const MAX_SPLITS = 3;

/** The pairs of variables that a condition needs to be equal. */
export function equatedPairs(condition: Expression | undefined): [Variable, Variable][] {
  if (condition === undefined || typeof condition === 'string') return [];
  if (condition.operator === 'and') return condition.args.flatMap(equatedPairs);
  const isEquality = condition.operator === '=' || condition.operator === 'same';
  const isPair = isEquality && condition.args.every((arg) => typeof arg === 'string' && isVariable(arg));
  return isPair ? [condition.args as [Variable, Variable]] : [];
}

/** A column in which terms that are `=` have the same entry, for hashing. */
export function valueKeys(batch: Batch, variable: Variable): Column {
  return columnOf(batch, variable).map((term) => (term !== null && isInstant(term) ? `@${sortKey(term).value}` : term));
}

/**
 * `FILTER (?a = ?b)` between two unconnected patterns would cost their product. Only dates can be equal without being
 * the same term, so it becomes a join on the term, beside a product of the dates alone.
 */
export function splitOnEquality(match: Match, condition: Expression): Algebra | undefined {
  const [pair] = typeof condition !== 'string' && condition.operator === '=' ? equatedPairs(condition) : [];
  const { conditions } = match.body;
  if (!pair || conditions.flatMap(equatedPairs).length >= MAX_SPLITS || areConnected(match, ...pair)) return undefined;
  const areDates = expressionVariables(condition).map((variable) => call('bound', call('year', variable)));
  const branches = [[call('same', ...pair)], [...areDates, call('different', ...pair), condition]];
  return {
    kind: 'union',
    inputs: branches.map((more) => ({ ...match, body: { ...match.body, conditions: [...conditions, ...more] } })),
  };
}

function areConnected({ body }: Match, from: Variable, to: Variable): boolean {
  const reached = new Set([from]);
  for (const variable of reached)
    for (const next of variablesOf(body.atoms.filter(({ terms }) => terms.includes(variable)))) reached.add(next);
  return reached.has(to);
}
