import { bodyVariables, substituteBody, type Algebra, type Match, type Variable } from '../../logic/index.js';

/** Joined matches become one, which the planner orders. Tables of values go first. */
export function mergeMatches(node: Algebra): Algebra | undefined {
  if (node.kind !== 'join') return undefined;
  const inputs = node.inputs.flatMap((input) => (input.kind === 'join' ? input.inputs : [input]));
  const ordered = [
    ...inputs.filter((input) => input.kind === 'values'),
    ...inputs.filter((input) => input.kind !== 'values'),
  ];
  const merged: Algebra[] = [];
  for (const input of ordered) {
    const last = merged.at(-1);
    if (last?.kind === 'match' && input.kind === 'match') merged[merged.length - 1] = joinMatches(last, input);
    else merged.push(input);
  }
  if (merged.length === 1) return merged[0]!;
  const isSame = merged.length === node.inputs.length && merged.every((input, i) => input === node.inputs[i]);
  return isSame ? undefined : { kind: 'join', inputs: merged };
}

export function joinMatches(first: Match, second: Match): Match {
  const taken = new Set([first, second].flatMap((match) => bodyVariables(match.body)));
  const apart = (match: Match, other: Match): Match['body'] => {
    const theirs = bodyVariables(other.body);
    const clashing = bodyVariables(match.body).filter(
      (variable) => !match.variables.includes(variable) && theirs.includes(variable),
    );
    return substituteBody(match.body, new Map(clashing.map((variable) => [variable, freshVariable(variable, taken)])));
  };
  const [a, b] = [apart(first, second), apart(second, first)];
  return {
    kind: 'match',
    variables: [...new Set([...first.variables, ...second.variables])],
    body: {
      atoms: [...a.atoms, ...b.atoms],
      negated: [...a.negated, ...b.negated],
      conditions: [...a.conditions, ...b.conditions],
    },
  };
}

function freshVariable(like: Variable, taken: Set<Variable>): Variable {
  let fresh = like;
  while (taken.has(fresh)) fresh += '_';
  taken.add(fresh);
  return fresh;
}
