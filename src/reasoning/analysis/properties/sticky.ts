import { expressionVariables, isVariable, spellingOf, type Rule, type Variable } from '../../../logic/index.js';
import { occurrenceReader } from '../positions.js';
import { firstBreach, type Breach } from './breach.js';

/** Sticky: a value that a body joins on stays in every atom derived from that match, so rewriting adds no new joins. */
export function sticky(rules: readonly Rule[]): Breach | undefined {
  const marked = markDroppedVariables(rules);
  return firstBreach(rules, (rule) => {
    const uses = variableUses(rule);
    const joined = uses.find((term, index) => marked.get(rule)!.has(term) && uses.indexOf(term) !== index);
    return joined && `joins on ${spellingOf(joined)}, which is then dropped`;
  });
}

/** Marks the body variables that some head atom lacks, then those that flow to a position where a marked one stands. */
function markDroppedVariables(rules: readonly Rule[]): Map<Rule, Set<Variable>> {
  const read = occurrenceReader(rules);
  const marked = new Map(rules.map((rule) => [rule, new Set<Variable>()]));
  const markedPositions = new Set<string>();
  const writers = new Map<string, [Rule, Variable][]>();
  const mark = (rule: Rule, variable: Variable): void => {
    if (marked.get(rule)!.has(variable)) return;
    marked.get(rule)!.add(variable);
    for (const { term, position } of rule.body.atoms.flatMap(read))
      if (term === variable) markedPositions.add(position);
  };

  for (const rule of rules) {
    for (const term of variableUses(rule)) {
      if (rule.head.some((atom) => !atom.terms.includes(term))) mark(rule, term);
    }
    for (const { term, position } of rule.head.flatMap(read)) {
      if (!writers.has(position)) writers.set(position, []);
      if (isVariable(term)) writers.get(position)!.push([rule, term]);
    }
  }
  for (const position of markedPositions)
    for (const [rule, variable] of writers.get(position) ?? []) mark(rule, variable);
  return marked;
}

/** A condition counts as one more atom of the body. */
function variableUses({ body }: Rule): Variable[] {
  return [
    ...body.atoms.flatMap((atom) => atom.terms.filter(isVariable)),
    ...body.conditions.flatMap(expressionVariables),
  ];
}
