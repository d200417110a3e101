import { allAtoms, didYouMean, predicateKey, predicateOf, type Predicate } from '../../logic/index.js';
import type { KnowledgeBase } from '../knowledge-base.js';
import { unknownPredicate } from '../unknown-predicates.js';
import type { RowPolicy, WriteRight } from './policy.js';
import type { WritableClass } from './write-grant.js';

/**
 * Throws if a policy names a predicate that nothing knows. A misspelt class would hide nothing, and a misspelt
 * negation would let every row through. `declared` are those of the typed schema, whose atoms may come later.
 */
export function checkPolicies(policies: readonly RowPolicy[], kb: KnowledgeBase, declared: readonly Predicate[]): void {
  const known = new Set(declared.map(predicateKey));
  const transaction = kb.read();
  try {
    for (const policy of policies) {
      const matches = [policy.members, ...policy.conditions.map(({ match }) => match)];
      for (const atom of matches.flatMap(({ body }) => allAtoms(body))) {
        const fault = !known.has(predicateKey(atom)) && unknownPredicate(predicateOf(atom), transaction, kb.federation);
        if (fault) throw policy.mistake(`${fault} If its atoms come later, list it under "predicates" of a store.`);
      }
    }
  } finally {
    transaction.close();
  }
}

/** Throws if a right names a class or a field that no mutation writes. */
export function checkRights(rights: readonly WriteRight[], classes: readonly WritableClass[]): void {
  for (const { type, operations, mistake } of rights) {
    const own = classes.filter((other) => other.type === type);
    if (!own.length)
      throw mistake(
        `No type of the typed schema has this class.${didYouMean(
          type,
          classes.map((other) => other.type),
        )}`,
      );
    const known = own.flatMap(({ fields }) => fields.map(({ name }) => name));
    const unknown = [...operations.values()]
      .flatMap((fields) => (fields === 'all' ? [] : fields))
      .find((name) => !known.includes(name));
    if (unknown !== undefined)
      throw mistake(`Its type has no field "${unknown}" that can be set.${didYouMean(unknown, known)}`);
  }
}
