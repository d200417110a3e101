import {
  expressionVariables,
  isRandom,
  mapChildren,
  visibleVariables,
  type Algebra,
  type Expression,
  type Variable,
} from '../../logic/index.js';

/**
 * For a place where duplicates do not count: the tree with each variable that nothing reads made local to its match.
 * A local variable costs no rows, and may stand for an unknown that rules invent, as in DLGP.
 */
export function narrowed(node: Algebra, needed: readonly Variable[]): Algebra {
  const plus = (...expressions: readonly (Expression | undefined)[]): Variable[] => [
    ...needed,
    ...expressions.flatMap((expression) => (expression ? expressionVariables(expression) : [])),
  ];
  const below = (variables: readonly Variable[]): Algebra => mapChildren(node, (child) => narrowed(child, variables));
  switch (node.kind) {
    case 'match':
      return { ...node, variables: node.variables.filter((variable) => needed.includes(variable)) };
    case 'join':
      return below([...needed, ...shared(node.inputs)]);
    case 'optional':
      return below([...plus(node.condition), ...shared([node.input, node.optional])]);
    case 'exists':
      return below([...plus(node.condition), ...shared([node.input, node.test])]);
    case 'path':
      return {
        ...node,
        input: narrowed(node.input, [...needed, node.from, node.to]),
        step: narrowed(node.step, node.link),
      };
    case 'filter':
      return below(plus(node.condition));
    case 'extend':
      // Each duplicate gets a random value of its own, so below one they do count.
      return isRandom(node.expression) ? node : below(plus(node.expression));
    case 'order':
      return below(plus(...node.keys.map((key) => key.expression)));
    case 'project': {
      const variables = node.variables.filter((variable) => needed.includes(variable));
      return { ...node, variables, input: narrowed(node.input, variables) };
    }
    case 'union':
    case 'distinct':
      return below(needed);
    default:
      return node;
  }
}

function shared(inputs: readonly Algebra[]): Variable[] {
  const seen = new Set<Variable>();
  return inputs.flatMap(visibleVariables).filter((variable) => seen.size === seen.add(variable).size);
}
