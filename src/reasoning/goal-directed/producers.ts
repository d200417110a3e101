import { boundVariables, predicateKey, type Atom, type Rule } from '../../logic/index.js';
import { piecesOf, type Encoding } from '../tables/index.js';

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
    for (const piece of piecesOf(encoding.clause(rule).head, boundVariables(rule.body))) {
      for (const atom of piece) {
        const producer = { rule, atom, piece };
        if (!producers.get(predicateKey(atom))?.push(producer)) producers.set(predicateKey(atom), [producer]);
      }
    }
  }
  KNOWN.set(rules, producers);
  return producers;
}
