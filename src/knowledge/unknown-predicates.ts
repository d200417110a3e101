import type { Federation } from '../federation/index.js';
import { RDF_TYPE, TRIPLE, iriOf, nearest, predicateKey, type Predicate } from '../logic/index.js';
import { THING, includesPredicate } from '../reasoning/index.js';
import type { ReadTransaction } from './read-transaction.js';

/** A warning if no store and no rule knows the predicate. A hidden predicate gets the same words as one that is not there. */
export function unknownPredicate(
  predicate: Predicate,
  transaction: ReadTransaction,
  federation: Federation,
): string | undefined {
  const { name, arity } = predicate;
  const { roleContext, run } = transaction;
  if (run.sources.owners(predicate).length || includesPredicate(roleContext.derived, predicate)) return undefined;
  if ((name === TRIPLE && arity === 3) || (name === RDF_TYPE && arity === 2)) return undefined;
  const { top, ontology } = roleContext.theory;
  if (arity === 1 && (name === top || (ontology && name === THING))) return undefined;
  const known = [...run.sources.predicates(), ...roleContext.derived.values()];
  const namesake = known.find((other) => other.name === name);
  const isClaimed =
    roleContext.visible?.(name) !== false && federation.handles.some((handle) => handle.claims.has(name));
  if (isClaimed && !namesake) return undefined;
  const match = namesake ?? nearestTo(predicate, known);
  const suggestion = match ? ` Did you mean ${predicateKey(match)}?` : '';
  return `No store and no rule knows the predicate ${predicateKey(predicate)}.${suggestion}`;
}

/** By the last part of an IRI, since a forgotten or mistaken prefix is as common as a misspelling. */
function nearestTo({ name }: Predicate, known: readonly Predicate[]): Predicate | undefined {
  const lastPart = (term: string): string => /[^/#:]*$/.exec(iriOf(term).slice(-200))![0];
  const match = nearest(
    lastPart(name),
    known.map((other) => lastPart(other.name)),
  );
  const alike = known.filter((other) => lastPart(other.name) === match);
  const closest = nearest(
    name,
    alike.map((other) => other.name),
  );
  return alike.find((other) => other.name === closest) ?? alike[0];
}
