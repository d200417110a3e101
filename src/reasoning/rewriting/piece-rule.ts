import { boundVariables, substituteAtom, type Atom, type Rule } from '../../logic/index.js';
import { headOf, type Head } from '../../logic/unification.js';
import { piecesOf } from '../tables/index.js';
import { flattenBody } from './conjunction.js';

/** A rule whose head cannot be cut in two without parting atoms that share an invented term. */
export interface PieceRule {
  readonly head: Head;
  /** With conditions as atoms, as in a `Conjunction`. */
  readonly body: readonly Atom[];
}

/** One rule for each piece of the head; together they say what the rule says. */
export function pieceRules(rule: Rule): PieceRule[] {
  const body = flattenBody(rule.body);
  if (!body) return [];
  const bound = boundVariables(rule.body);
  const head = rule.head.map((atom) => substituteAtom(atom, body.solution));
  return piecesOf(head, bound).map((piece) => ({ head: headOf(piece, bound), body: body.atoms }));
}
