import {
  allAtoms,
  bodyOf,
  call,
  mapMatches,
  matchesOf,
  predicateKey,
  predicateOf,
  variableTerm,
  type Algebra,
  type Atom,
  type Body,
  type Match,
  type Query,
  type Rule,
  type Variable,
} from '../../logic/index.js';
import { relevantRules } from '../analysis/index.js';
import { generalAtom, sharedVariables } from '../tables/index.js';
import type { Alternatives } from './alternatives.js';
import { isAuxiliary } from './conjunction.js';
import { rewriteCompactly, type RewriteOptions } from './rewrite.js';

/** A whole query, rewritten. It needs no rules on sources that have the alternatives. */
export interface RewrittenAlgebra {
  readonly algebra: Algebra;
  readonly alternatives: Alternatives;
  /** How many conjunctive queries it holds. */
  readonly size: number;
  /** Why answers may be missing. */
  readonly reason: string | undefined;
}

export async function rewriteAlgebra(
  algebra: Algebra,
  rules: readonly Rule[],
  options: RewriteOptions,
): Promise<RewrittenAlgebra> {
  const alternatives = new Map<string, Atom[]>();
  let size = 0;
  let reason: string | undefined;

  async function union(variables: readonly Variable[], body: Body): Promise<Algebra> {
    const rewriting = await rewriteCompactly({ kind: 'query', answer: variables, body }, rules, options);
    size += rewriting.queries.length;
    reason ??= rewriting.reason;
    for (const atom of rewriting.queries.flatMap((query) => query.body.atoms)) {
      if (isAuxiliary(atom) || alternatives.has(predicateKey(atom))) continue;
      const options = rewriting.alternatives(generalAtom(predicateOf(atom)));
      if (options.length > 1) alternatives.set(predicateKey(atom), options);
    }
    return unionOf(rewriting.queries, variables);
  }

  /** A negation becomes a test of its own, on the terms that it shares with the rest. */
  async function rewriteMatch({ variables, body }: Match): Promise<Algebra> {
    const shared = body.negated.map((atoms) => sharedVariables(atoms, body));
    const shown = [...new Set([...variables, ...shared.flat()])];
    let rows = await union(shown, { ...body, negated: [] });
    for (const [i, atoms] of body.negated.entries()) {
      const variable = variableTerm(`#negated${i}`);
      const test = await union(shared[i]!, bodyOf(atoms));
      rows = {
        kind: 'filter',
        input: { kind: 'exists', input: rows, test, variable },
        condition: call('not', variable),
      };
    }
    if (!body.negated.length) return rows;
    const projected: Algebra = { kind: 'project', input: rows, variables };
    return shown.length > variables.length ? { kind: 'distinct', input: projected } : projected;
  }

  const rewritten = new Map<Match, Algebra>();
  for (const match of matchesOf(algebra))
    if (match.body.negated.length || relevantRules(rules, allAtoms(match.body)).length)
      rewritten.set(match, await rewriteMatch(match));
  return { algebra: mapMatches(algebra, (match) => rewritten.get(match) ?? match), alternatives, size, reason };
}

function unionOf(queries: readonly Query[], variables: readonly Variable[]): Algebra {
  const inputs = queries.map(({ answer, body }): Match => {
    const fixed = variables.flatMap((variable, i) =>
      answer[i] === variable ? [] : [call('same', variable, answer[i]!)],
    );
    return { kind: 'match', variables, body: { ...body, conditions: [...body.conditions, ...fixed] } };
  });
  if (inputs.length > 1) return { kind: 'distinct', input: { kind: 'union', inputs } };
  return inputs[0] ?? { kind: 'values', variables, rows: [] };
}
