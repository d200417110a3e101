import { booleanTerm, numberTerm, textTerm, type Match, type Term, type Variable } from '../../logic/index.js';
import type { ViewShapes } from './view-shapes.js';

/** In a policy's query: the member that it lets through. */
export const MEMBER: Variable = '?#member';

/** One query of a policy. */
export interface RowCondition {
  /** As it was written. */
  readonly text: string;
  /** Its variables are MEMBER and those of the claims. */
  readonly match: Match;
  /** The name of the claim behind each of those variables. */
  readonly claims: ReadonlyMap<Variable, string>;
}

/** Of the members of a class, only those exist that one of the conditions gives. */
export interface RowPolicy {
  /** A unary predicate. */
  readonly type: Term;
  /** Gives all members, as MEMBER. */
  readonly members: Match;
  readonly conditions: readonly RowCondition[];
  /** Makes the error for a mistake in it, with its line. */
  mistake(message: string): Error;
}

export const WRITE_OPERATIONS = ['create', 'update', 'delete'] as const;
export type WriteOperation = (typeof WRITE_OPERATIONS)[number];

/** What a role may do to the members of a class. */
export interface WriteRight {
  readonly type: Term;
  /** For each operation that it may do: the names of the fields that it may set, or all. */
  readonly operations: ReadonlyMap<WriteOperation, readonly string[] | 'all'>;
  /** Makes the error for a mistake in it, with its line. */
  mistake(message: string): Error;
}

/** A role sees the atoms of its predicates that mention no member which its policies hide. */
export interface RoleScope {
  readonly name: string;
  sees(predicate: Term): boolean;
  readonly policies: readonly RowPolicy[];
  readonly write: readonly WriteRight[];
}

/** What some roles see together: the atoms that any of them sees. Keep one object for them, since queries are prepared for it. */
export interface RowSecurity {
  readonly roles: readonly RoleScope[];
  readonly shapes: ViewShapes;
}

/** The values of each claim. A condition holds if it does for any of them, and so never for a claim that has none. */
export type ClaimValues = ReadonlyMap<string, readonly Term[]>;

export interface RowAccess {
  readonly security: RowSecurity;
  readonly claims: ClaimValues;
}

/** A claim's JSON as terms. Text is always text. What no term can hold exactly gives none. */
export function termsOfClaim(claim: unknown): Term[] {
  const terms = [claim].flat().flatMap((value) => {
    if (typeof value === 'string') return textTerm(value);
    if (typeof value === 'boolean') return booleanTerm(value);
    return typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER ? numberTerm(value) : [];
  });
  return [...new Set(terms)];
}

export function conditionsOf({ roles }: Pick<RowSecurity, 'roles'>): RowCondition[] {
  return roles.flatMap(({ policies }) => policies.flatMap(({ conditions }) => conditions));
}
