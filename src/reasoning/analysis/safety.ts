import {
  TRIPLE,
  badInput,
  boundVariables,
  expressionText,
  expressionVariables,
  isVariable,
  spellingOf,
  variablesOf,
  type Constraint,
  type Rule,
  type Variable,
} from '../../logic/index.js';

/** Throws a located BAD_INPUT if the rule or constraint uses a variable that nothing gives a value. */
export function checkSafety(statement: Rule | Constraint): void {
  if (isPlain(statement)) return;
  const bound = boundVariables(statement.body);
  const demand = (variables: readonly Variable[], role: string): void => {
    const unbound = variables.find((variable) => !bound.has(variable));
    if (unbound === undefined) return;
    const name = statement.label ? `${statement.kind} [${statement.label}]` : `this ${statement.kind}`;
    throw badInput(
      `In ${name}, ${spellingOf(unbound)} ${role}, but no positive atom of the body gives it a value`,
      statement.place,
    );
  };

  for (const condition of statement.body.conditions) {
    demand(expressionVariables(condition), `is used in ${expressionText(condition)}`);
  }
  if (statement.kind === 'constraint') return;
  const negated = new Set(variablesOf(statement.body.negated.flat()));
  const triples = statement.head.filter((atom) => atom.predicate === TRIPLE && atom.terms.length === 3);
  demand(statement.equalities.flat().filter(isVariable), 'is equated in the head');
  demand(
    variablesOf(statement.head).filter((variable) => negated.has(variable)),
    'stands in the head and under "not"',
  );
  demand(triples.map((atom) => atom.terms[1]!).filter(isVariable), 'is the predicate of a triple in the head');
}

/** Most statements have no part that could be unsafe. */
function isPlain(statement: Rule | Constraint): boolean {
  if (statement.body.conditions.length) return false;
  if (statement.kind === 'constraint') return true;
  const { body, head, equalities } = statement;
  return !body.negated.length && !equalities.length && head.every(({ predicate }) => predicate !== TRIPLE);
}
