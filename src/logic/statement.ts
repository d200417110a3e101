import type { Aggregation } from './aggregation.js';
import { variablesOf, type Atom } from './atom.js';
import { boundVariables, type Body } from './body.js';
import type { Place } from './errors.js';
import type { Term, Variable } from './term.js';

interface Written {
  readonly label?: string | undefined;
  readonly place?: Place | undefined;
}

/** Atoms without variables: a reader has turned those into unknowns. */
export interface Facts extends Written {
  readonly kind: 'facts';
  readonly atoms: readonly Atom[];
}

/** A head variable that the body does not bind is existential. */
export interface Rule extends Written {
  readonly kind: 'rule';
  readonly head: readonly Atom[];
  /** The pairs of terms that the head makes equal. */
  readonly equalities: readonly (readonly [Term, Term])[];
  readonly body: Body;
  readonly aggregation?: Aggregation | undefined;
}

/** A body that must never match. */
export interface Constraint extends Written {
  readonly kind: 'constraint';
  readonly body: Body;
}

/** With no answer terms it asks yes or no. An answer term may be a constant, and may repeat. */
export interface Query extends Written {
  readonly kind: 'query';
  readonly answer: readonly Term[];
  readonly body: Body;
  readonly aggregation?: Aggregation | undefined;
}

export type Statement = Facts | Rule | Constraint | Query;

/** All that is known beside the facts. */
export interface Theory {
  readonly rules: readonly Rule[];
  readonly constraints: readonly Constraint[];
  /** `@una`: two names are never equal. */
  readonly uniqueNames: boolean;
  /** `@top`: the unary predicate that holds of every term. */
  readonly top?: Term | undefined;
  /** Set if some of it comes from RDFS or OWL. Wherever an axiom that was left out could say more, one of `gaps` matches. */
  readonly ontology?: { readonly gaps: readonly Body[] } | undefined;
}

export const EMPTY_THEORY: Theory = { rules: [], constraints: [], uniqueNames: false };

/** The variables that the head's atoms share with the body. */
export function frontier(rule: Rule): Variable[] {
  const bound = boundVariables(rule.body);
  return variablesOf(rule.head).filter((variable) => bound.has(variable));
}

export function existentials(rule: Rule): Variable[] {
  const { aggregates = [], results = [] } = rule.aggregation ?? {};
  const bound = boundVariables(
    rule.body,
    [...aggregates, ...results].map(({ variable }) => variable),
  );
  return variablesOf(rule.head).filter((variable) => !bound.has(variable));
}
