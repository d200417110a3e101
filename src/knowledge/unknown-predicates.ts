import type { Federation } from '../federation/index.js';
import { RDF_TYPE, TRIPLE, iriOf, nearest, predicateKey, type Predicate } from '../logic/index.js';
import { includesPredicate } from '../reasoning/index.js';
import type { Reading } from './reading.js';

/** A warning if no store and no rule knows the predicate. A hidden predicate gets the same words as one that is not there. */
export function unknownPredicate(predicate: Predicate, reading: Reading, federation: Federation): string | undefined {
  const { name, arity } = predicate;
  const { lens, run } = reading;
  if (run.sources.owners(predicate).length || includesPredicate(lens.derived, predicate)) return undefined;
  if ((name === TRIPLE && arity === 3) || (name === RDF_TYPE && arity === 2)) return undefined;
  if (name === lens.theory.top && arity === 1) return undefined;
  const known = [...run.sources.predicates(), ...lens.derived.values()];
  const namesake = known.find((other) => other.name === name);
  const isClaimed = lens.visible?.(name) !== false && federation.members.some((member) => member.claims.has(name));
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
