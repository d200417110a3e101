import { bodyOf, variablesOf, type Algebra, type Atom } from '../../logic/index.js';

export const ONE_ROW: Algebra = { kind: 'values', variables: [], rows: [[]] };

export function matchOf(atoms: readonly Atom[]): Algebra {
  return { kind: 'match', variables: variablesOf(atoms), body: bodyOf(atoms) };
}

export function joined(left: Algebra, right: Algebra): Algebra {
  if (left === ONE_ROW) return right;
  if (left.kind === 'match' && right.kind === 'match') return matchOf([...left.body.atoms, ...right.body.atoms]);
  return { kind: 'join', inputs: [...(left.kind === 'join' ? left.inputs : [left]), right] };
}
