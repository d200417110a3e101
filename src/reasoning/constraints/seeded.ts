import { sourcesAfter, type Change, type Sources } from '../../federation/index.js';
import {
  bodyOf,
  boundVariables,
  substituteAtom,
  variablesOf,
  type Atom,
  type Body,
  type Limits,
  type Match,
  type Term,
} from '../../logic/index.js';
import { evaluate, type Run } from '../../query/index.js';
import type { AtomBatch, Deadline } from '../../store/index.js';
import { unrewritable } from '../analysis/index.js';
import { rewrite } from '../rewriting/index.js';
import type { Scope } from '../scope.js';
import type { Check } from './check.js';

/** A larger union is checked faster in the chase. */
const MAX_QUERIES = 200;
const NOTHING: Sources = { owners: () => [], predicates: () => [] };

/** One way in which a change can break a check: an atom that it adds or removes, and the body that this may complete. */
export interface Seed {
  readonly from: keyof Change;
  readonly atom: Match;
  readonly rest: Match;
}

/** Undefined unless the check comes down to a few queries on stated atoms. */
export async function seedsOf(
  check: Check,
  scope: Scope,
  limits: Limits,
  deadline: Deadline,
): Promise<Seed[] | undefined> {
  const rules = scope.rules.filter((rule) => rule !== check.rule);
  if (!rules.length) return seedsIn(check.body);
  if (unrewritable(scope.rules) || !scope.analysis.rewriting.ends) return undefined;
  const options = { limits: { ...limits, maxRewritings: MAX_QUERIES }, deadline };
  const { queries, complete } = await rewrite({ kind: 'query', answer: [], body: check.body }, rules, options);
  return complete ? queries.flatMap(({ body }) => seedsIn(body)) : undefined;
}

/** The atoms of a match that the change would bring about. It reads only what joins with the changed atoms. */
export async function matchFrom(seeds: readonly Seed[], change: Change, before: Run): Promise<Atom[] | undefined> {
  const after = { ...before, sources: sourcesAfter(before.sources, change) };
  const only = (added: readonly AtomBatch[]): Run => ({
    ...before,
    sources: sourcesAfter(NOTHING, { added, removed: [] }),
  });
  const changed = { added: only(change.added), removed: only(change.removed) };
  for (const { from, atom, rest } of seeds) {
    for await (const keys of evaluate(atom, changed[from])) {
      for await (const { variables, columns } of evaluate(rest, after, keys, 1)) {
        const values = new Map(variables.map((variable, i) => [variable, columns[i]![0] as Term]));
        return rest.body.atoms.map((own) => substituteAtom(own, values));
      }
    }
  }
  return undefined;
}

function seedsIn(body: Body): Seed[] {
  const bound = boundVariables(body);
  const rest: Match = { kind: 'match', variables: [...bound], body };
  const seed = (from: keyof Change, atom: Atom): Seed => {
    const variables = variablesOf([atom]).filter((variable) => bound.has(variable));
    return { from, atom: { kind: 'match', variables, body: bodyOf([atom]) }, rest };
  };
  return [
    ...body.atoms.map((atom) => seed('added', atom)),
    ...body.negated.flat().map((atom) => seed('removed', atom)),
  ];
}
