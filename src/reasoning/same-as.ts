import { bodyOf, type Predicate, type Rule, type Theory } from '../logic/index.js';
import { SAME_AS } from './tables/index.js';

/** What `sameAs: merge` in the config stands for. */
export const SAME_AS_RULE: Rule = {
  kind: 'rule',
  label: 'sameAs: merge',
  head: [],
  equalities: [['X', 'Y']],
  body: bodyOf([{ predicate: SAME_AS, terms: ['X', 'Y'] }]),
};

/** What to tell a user whose stores hold `owl:sameAs`, unless a rule merges by it. */
export function sameAsNote({ rules }: Theory, isStored: (predicate: Predicate) => boolean): string | undefined {
  const merges = ({ equalities, body }: Rule): boolean =>
    equalities.length > 0 && body.atoms.some(({ predicate }) => predicate === SAME_AS);
  if (!isStored({ name: SAME_AS, arity: 2 }) || rules.some(merges)) return undefined;
  return 'The data holds owl:sameAs links, which are kept as plain facts. To merge the names that they link, put "sameAs: merge" in the config.';
}
