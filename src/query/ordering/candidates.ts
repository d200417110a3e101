import { childrenOf, type Algebra, type LookupField, type Match, type Variable } from '../../logic/index.js';
import type { Batch } from '../batch.js';
import type { Rank } from './top-k.js';

/** Candidates for the first rows of an order, by its leading keys. */
export interface CandidateSource {
  /** For the plan. */
  readonly name: string;
  /** An estimate of all that it has. */
  readonly total: number;
  /** Whether its rows are the order's own, and not only keys to find those by. */
  readonly isWhole: boolean;
  /** The first so many. Undefined if it cannot tell them after all. */
  read(count: number): Promise<Candidates | undefined>;
}

export interface Candidates {
  readonly rows: Batch;
  /** No row that these do not lead to sorts before this. Undefined if there is no such row. */
  readonly frontier: Rank | undefined;
}

/** Where a tree's variable comes from: a field of a subject, or a match that every row has passed through. */
export function originOf(
  node: Algebra,
  variable: Variable,
): { field: LookupField; subject: Variable } | { match: Match } | undefined {
  if (node.kind === 'match') return node.variables.includes(variable) ? { match: node } : undefined;
  const field = node.kind === 'lookup' ? node.fields.find((one) => one.variable === variable) : undefined;
  if (field) return { field, subject: (node as Algebra & { kind: 'lookup' }).subject };
  for (const input of spineOf(node)) {
    const origin = originOf(input, variable);
    if (origin) return origin;
  }
  return undefined;
}

/** The children of which every row of the node extends a row. */
export function spineOf(node: Algebra): readonly Algebra[] {
  if (node.kind === 'join') return node.inputs;
  const keepsRows = ['lookup', 'optional', 'exists', 'filter', 'extend', 'project', 'distinct'].includes(node.kind);
  return keepsRows ? childrenOf(node).slice(0, 1) : [];
}

export function leadingMatch(node: Algebra): Match | undefined {
  return node.kind === 'match' ? node : spineOf(node).map(leadingMatch).find(Boolean);
}
