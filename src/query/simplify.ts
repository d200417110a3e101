import {
  bodyVariables,
  call,
  certainVariables,
  expressionVariables,
  isVariable,
  mapChildren,
  substituteBody,
  visibleVariables,
  type Algebra,
  type Expression,
  type Match,
  type Variable,
} from '../logic/index.js';
import { isInstant } from './expressions/index.js';
import { splitOnEquality } from './operators/equality-join.js';

/** An equal tree that reads less: filters go down into the matches, and joined matches become one that the planner orders. */
export function simplify(tree: Algebra): Algebra {
  const node = mapChildren(tree, simplify);
  switch (node.kind) {
    case 'filter':
      return conjunctsOf(node.condition).reduce(pushCondition, node.input);
    case 'join':
      return simplifyJoin(node.inputs.flatMap((input) => (input.kind === 'join' ? input.inputs : [input])));
    case 'exists': {
      const used = [
        ...visibleVariables(node.input),
        ...(node.condition === undefined ? [] : expressionVariables(node.condition)),
      ];
      return { ...node, test: narrowed(node.test, used) };
    }
    default:
      return node;
  }
}

function narrowed(test: Algebra, used: readonly Variable[]): Algebra {
  if (test.kind === 'union') return mapChildren(test, (branch) => narrowed(branch, used));
  if (test.kind !== 'match') return test;
  // A variable that becomes local may be an unknown that rules invent, which is what "there is one" asks.
  return { ...test, variables: test.variables.filter((variable) => used.includes(variable)) };
}

function conjunctsOf(condition: Expression): Expression[] {
  return typeof condition !== 'string' && condition.operator === 'and'
    ? condition.args.flatMap(conjunctsOf)
    : [asIdentity(condition)];
}

/** Where `=` can hold only of identical terms it becomes `same`, which lets the planner look the value up. */
function asIdentity(condition: Expression): Expression {
  if (typeof condition === 'string' || condition.operator !== '=') return condition;
  const isExact = (side: Expression): boolean =>
    typeof side === 'string' ? !isVariable(side) && !isInstant(side) : side.operator === 'str';
  return condition.args.some(isExact) ? call('same', ...condition.args) : condition;
}

function pushCondition(node: Algebra, condition: Expression): Algebra {
  const variables = expressionVariables(condition);
  const binds = (part: Algebra): boolean => variables.every((variable) => certainVariables(part).includes(variable));
  if (binds(node)) {
    switch (node.kind) {
      case 'match':
        return (
          splitOnEquality(node, condition) ?? {
            ...node,
            body: { ...node.body, conditions: [...node.body.conditions, condition] },
          }
        );
      case 'union':
        return { ...node, inputs: node.inputs.map((input) => pushCondition(input, condition)) };
      case 'join':
        if (!node.inputs.some(binds)) break;
        return {
          ...node,
          inputs: node.inputs.map((input) => (binds(input) ? pushCondition(input, condition) : input)),
        };
      case 'path':
        if (!binds(node.input)) break;
        return { ...node, input: pushCondition(node.input, condition) };
      case 'optional':
      case 'exists':
      case 'filter':
      case 'extend':
      case 'project':
      case 'distinct':
      case 'order':
        return { ...node, input: pushCondition(node.input, condition) };
    }
  }
  return { kind: 'filter', input: node, condition };
}

function simplifyJoin(inputs: readonly Algebra[]): Algebra {
  const ordered = [
    ...inputs.filter((input) => input.kind === 'values'),
    ...inputs.filter((input) => input.kind !== 'values'),
  ];
  const merged: Algebra[] = [];
  for (const input of ordered) {
    const last = merged.at(-1);
    if (last?.kind === 'match' && input.kind === 'match') merged[merged.length - 1] = mergeMatches(last, input);
    else merged.push(input);
  }
  return merged.length === 1 ? merged[0]! : { kind: 'join', inputs: merged };
}

function mergeMatches(first: Match, second: Match): Match {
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
