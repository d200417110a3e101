import { isVariable, type Atom, type Expression, type Variable } from '../../logic/index.js';
import type { PositionFilter } from '../../store/index.js';

const MIRRORED: Readonly<Record<string, PositionFilter['operator']>> = { '<': '>', '<=': '>=', '>': '<', '>=': '<=' };

/** The condition as a hint that a store can apply to one of the atom's free variables, if it is of that kind. */
export function filterFor(condition: Expression, atom: Atom, free: readonly Variable[]): PositionFilter[] {
  if (typeof condition === 'string') return [];
  const { operator, args } = condition;
  const [left, right] = args;
  if (typeof left !== 'string' || typeof right !== 'string') return [];
  const mirrored = MIRRORED[operator];
  if (free.includes(left) && !isVariable(right) && (mirrored || operator === 'strstarts' || operator === 'contains')) {
    return [{ position: atom.terms.indexOf(left), operator: operator as PositionFilter['operator'], value: right }];
  }
  return mirrored && free.includes(right) && !isVariable(left)
    ? [{ position: atom.terms.indexOf(right), operator: mirrored, value: left }]
    : [];
}
