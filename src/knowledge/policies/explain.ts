import { substituteBody, type Term } from '../../logic/index.js';
import type { Proof } from '../../reasoning/index.js';
import type { ReadTransaction } from '../read-transaction.js';
import { claimKeys } from './guard.js';
import { GuardedTransaction } from './guarded-transaction.js';
import { MEMBER, type RowCondition } from './policy.js';

/** What one role's policy for one class says of a member. */
export interface PolicyVerdict {
  readonly role: string;
  readonly class: Term;
  readonly allows: boolean;
  /** The query that lets it through. */
  readonly policy: string | null;
  readonly proofs: readonly Proof[];
  /** The claims that the policy reads and that have no value. */
  readonly missingClaims: readonly string[];
}

export interface VisibilityReport {
  readonly visible: boolean;
  readonly verdicts: readonly PolicyVerdict[];
}

/** Why the term exists for the transaction's caller, or does not. Its proofs show what that caller may not see. */
export async function explainVisibility(term: Term, transaction: ReadTransaction): Promise<VisibilityReport> {
  if (!(transaction instanceof GuardedTransaction)) return { visible: true, verdicts: [] };
  const { guard, whole } = transaction;
  const { security, claims } = guard.access;
  const prove = async (condition: RowCondition): Promise<Proof[]> => {
    const { size, variables, columns } = claimKeys(condition, claims);
    for (let row = 0; row < size; row++) {
      const values = new Map(variables.map((variable, i) => [variable, columns[i]![row]!])).set(MEMBER, term);
      const proofs = await whole.reasoning.prove(substituteBody(condition.match.body, values));
      if (proofs) return proofs;
    }
    return [];
  };
  const verdicts: PolicyVerdict[] = [];
  for (const { name: role, policies } of security.roles) {
    for (const { type, members, conditions } of policies) {
      if (!(await guard.meeting({ match: members, claims: new Map() }, [term])).size) continue;
      let met: RowCondition | undefined;
      for (const condition of conditions) if (!met && (await guard.meeting(condition, [term])).size) met = condition;
      const read = new Set(conditions.flatMap((condition) => [...condition.claims.values()]));
      const missingClaims = [...read].filter((name) => !claims.get(name)?.length);
      const proofs = met ? await prove(met) : [];
      verdicts.push({ role, class: type, allows: Boolean(met), policy: met?.text ?? null, proofs, missingClaims });
    }
  }
  const visible = security.roles.some(({ name }) => verdicts.every(({ role, allows }) => allows || role !== name));
  return { visible, verdicts };
}
