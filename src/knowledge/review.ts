import { parseDlgp } from '../formats/index.js';
import {
  allAtoms,
  atomText,
  bodyVariables,
  describePlace,
  existentials,
  nearest,
  predicateKey,
  predicateOf,
  spellingOf,
  unknownTerm,
  type Atom,
  type Statement,
} from '../logic/index.js';
import { freshScope } from './atom-input.js';
import type { KnowledgeBase } from './knowledge-base.js';
import type { ReadTransaction } from './read-transaction.js';
import { unknownPredicate } from './unknown-predicates.js';

const MOST_WARNINGS = 20;

/** What is valid in DLGP facts and rules, but is more often a slip than meant. */
export function reviewStatements(text: string, kb: KnowledgeBase, transaction: ReadTransaction): string[] {
  const scope = freshScope();
  const { statements } = parseDlgp(text, { prefixes: kb.prefixes, limits: kb.limits, scope });
  const concluded = new Set(statements.flatMap((one) => (one.kind === 'rule' ? one.head.map(predicateKey) : [])));
  const seen = new Set<string>();

  function* ofPredicates(atoms: readonly Atom[], isRead: boolean): Iterable<string> {
    for (const atom of atoms) {
      const key = predicateKey(atom);
      if ((isRead && concluded.has(key)) || seen.size === seen.add(key).size) continue;
      transaction.deadline.check();
      const warning = unknownPredicate(predicateOf(atom), transaction, kb.federation);
      // What is added may well be new, unless its name is close to a known one.
      if (warning && (isRead || warning.endsWith('?'))) yield warning;
    }
  }

  function* ofStatement(statement: Statement): Iterable<string> {
    if (statement.kind === 'facts') {
      yield* ofPredicates(statement.atoms, false);
      const isNew = (term: string): boolean => term.startsWith(unknownTerm(scope));
      const open = statement.atoms.find(({ terms }) => terms.some(isNew));
      if (open)
        yield `${atomText({ ...open, terms: open.terms.map((term) => (isNew(term) ? '?' : term)) })} has a variable where "?" stands, which would be stored as a new unknown. A name starts with a small letter, and text needs quotes.`;
    } else if (statement.kind !== 'query') yield* ofPredicates(allAtoms(statement.body), true);
    if (statement.kind !== 'rule') return;
    yield* ofPredicates(statement.head, false);
    for (const spelling of existentials(statement)
      .map(spellingOf)
      .filter((name) => /^[A-Z]/.test(name))) {
      const meant = nearest(spelling, spelling.length > 2 ? bodyVariables(statement.body).map(spellingOf) : []);
      yield `${spelling} is in the head but not in the body, so the rule invents an unknown for it.${meant ? ` Did you mean ${meant}?` : ''}`;
    }
  }

  const warnings: string[] = [];
  for (const statement of statements)
    for (const warning of ofStatement(statement))
      if (warnings.push(statement.place ? `${describePlace(statement.place)}: ${warning}` : warning) >= MOST_WARNINGS)
        return warnings;
  return warnings;
}
