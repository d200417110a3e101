import { badInput, didYouMean, spellingOf, variableTerm, type Term, type Variable } from '../logic/index.js';

/** The parameters by variable. Each must name one of the query's variables. */
export function bindParams(
  params: ReadonlyMap<string, Term> | undefined,
  variables: Iterable<Variable>,
): Map<Variable, Term> {
  const spellings = new Set([...variables].map(spellingOf).filter((spelling) => !spelling.startsWith('#')));
  const bindings = new Map<Variable, Term>();
  for (const [spelling, value] of params ?? []) {
    if (!spellings.has(spelling))
      throw badInput(`The parameter "${spelling}" is not a variable of the query.${didYouMean(spelling, spellings)}`);
    bindings.set(variableTerm(spelling), value);
  }
  return bindings;
}
