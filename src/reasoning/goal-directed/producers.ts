import { boundVariables, predicateKey, variablesOf, type Atom, type Rule } from '../../logic/index.js';
import { piecesOf, type Encoding } from '../tables/index.js';
import { onePerPredicate } from '../analysis/index.js';

/** One atom of a rule's head, and the atoms that are concluded with it. */
export interface Producer {
  readonly rule: Rule;
  readonly atom: Atom;
  readonly piece: readonly Atom[];
}

/** By the key of the predicate. */
export type Producers = ReadonlyMap<string, readonly Producer[]>;

/** A list of rules belongs to one scope, and so has one encoding. */
const KNOWN: WeakMap<readonly Rule[], Producers> = new WeakMap();

export function producersOf(rules: readonly Rule[], encoding: Encoding): Producers {
  if (KNOWN.has(rules)) return KNOWN.get(rules)!;
  const producers = new Map<string, Producer[]>();
  for (const rule of rules) {
    const { head } = encoding.clause(rule);
    // A list is stated whole, so one atom of each predicate does to find it.
    for (const piece of piecesOf(isList(rule) ? onePerPredicate(head) : head, boundVariables(rule.body))) {
      for (const atom of piece) {
        const producer = { rule, atom, piece };
        if (!producers.get(predicateKey(atom))?.push(producer)) producers.set(predicateKey(atom), [producer]);
      }
    }
  }
  KNOWN.set(rules, producers);
  return producers;
}

/** Facts in a file of rules. One clause states them all, for less than a guard on each would cost. */
export function isList({ head, body }: Rule): boolean {
  return (
    head.length > 1 &&
    !body.atoms.length &&
    !body.negated.length &&
    !body.conditions.length &&
    !variablesOf(head).length
  );
}
