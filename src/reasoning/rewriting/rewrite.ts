import { DEFAULT_LIMITS, type Atom, type Query, type Rule } from '../../logic/index.js';
import { Deadline } from '../../store/index.js';
import { compileRules, type CompiledRules } from './compilation.js';
import { toConjunction, toQuery } from './conjunction.js';
import { explore, type RewritingLimits, type Union } from './exploration.js';
import { unfold } from './unfolding.js';

export interface RewriteOptions {
  readonly limits?: RewritingLimits | undefined;
  readonly deadline?: Deadline | undefined;
}

export interface Rewriting {
  /** Their answers line up with the original's by column: a rule may turn a column into a constant, or repeat one. */
  readonly queries: readonly Query[];
  /** If not, the queries give only right answers, but perhaps not all, and `reason` says why. */
  readonly complete: boolean;
  readonly reason?: string | undefined;
}

export interface CompactRewriting extends Rewriting {
  /**
   * An atom of `queries` holds wherever one of its alternatives is stated. The first is the atom itself. A variable
   * that the atom lacks, as in `teaches(X, ?#any0)` for `teacher(X)`, is new at each call and may take any value.
   */
  alternatives(atom: Atom): Atom[];
}

/** The minimal union of queries whose answers on the facts alone are the query's certain answers under the rules. */
export async function rewrite(query: Query, rules: readonly Rule[], options: RewriteOptions = {}): Promise<Rewriting> {
  const { limits = DEFAULT_LIMITS, deadline = new Deadline() } = options;
  const compiled = await compileRules(query, rules, deadline);
  const compact = await compactUnion(query, compiled, options);
  return present(await unfold(compact, compiled.hierarchy, limits, deadline), query);
}

/** The same answers from a far smaller union, in which subclasses, subproperties and the like are left as alternatives. */
export async function rewriteCompactly(
  query: Query,
  rules: readonly Rule[],
  options: RewriteOptions = {},
): Promise<CompactRewriting> {
  const compiled = await compileRules(query, rules, options.deadline ?? new Deadline());
  return {
    ...present(await compactUnion(query, compiled, options), query),
    alternatives: (atom: Atom): Atom[] => compiled.hierarchy.alternatives(atom),
  };
}

async function compactUnion(query: Query, compiled: CompiledRules, options: RewriteOptions): Promise<Union> {
  const { limits = DEFAULT_LIMITS, deadline = new Deadline() } = options;
  const start = toConjunction(query);
  return start ? explore(start, compiled, limits, deadline) : { queries: [] };
}

function present({ queries, reason }: Union, original: Query): Rewriting {
  return { queries: queries.map((query) => toQuery(query, original)), complete: reason === undefined, reason };
}
