import { atomsOf, substituteBody, type Algebra, type Body, type Term, type Variable } from '../../logic/index.js';
import type { Batch } from '../../query/index.js';
import { addGuards, type Guarded } from './add-guards.js';
import type { Guard } from './guard.js';
import type { ClaimValues, RoleScope, RowPolicy } from './policy.js';

export interface PushedDown extends Guarded {
  /** The role whose policies it holds to. */
  readonly role: RoleScope;
}

/** The query with the caller's policies as part of it, to be run on all atoms. Undefined if there is no such query. */
export async function pushDown(
  algebra: Algebra,
  keys: Batch | undefined,
  guard: Guard,
): Promise<PushedDown | undefined> {
  const { exposure, access } = guard;
  const atoms = atomsOf(algebra);
  const roles = access.security.roles.filter((role) => atoms.some(({ predicate }) => role.sees(predicate)));
  for (const role of roles) {
    const used = keys?.variables.filter((variable) => atoms.some(({ terms }) => terms.includes(variable))) ?? [];
    const cleared: Variable[] = [];
    for (const variable of used)
      if (await guard.seesAll(role, keys!.columns[keys!.variables.indexOf(variable)] as Term[])) cleared.push(variable);
    // Among several roles, one can answer alone only if it hides nothing that the query reads.
    const bodyOf = (policy: RowPolicy): Body | undefined =>
      roles.length > 1 ? undefined : conjunctionOf(policy, access.claims);
    const guarded = addGuards(algebra, cleared, { role, exposure, bodyOf });
    if (guarded) return { ...guarded, role };
  }
  return undefined;
}

/** Claims become constants, which a prepared query takes as parameters. */
function conjunctionOf({ conditions }: RowPolicy, values: ClaimValues): Body | undefined {
  const valuesOf = (name: string): readonly Term[] => values.get(name) ?? [];
  const [only, other] = conditions.filter(({ claims }) => [...claims.values()].every((name) => valuesOf(name).length));
  if (!only || other || [...only.claims.values()].some((name) => valuesOf(name).length > 1)) return undefined;
  return substituteBody(
    only.match.body,
    new Map([...only.claims].map(([variable, name]) => [variable, valuesOf(name)[0]!])),
  );
}
