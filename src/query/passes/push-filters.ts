import {
  call,
  certainVariables,
  expressionVariables,
  isVariable,
  type Algebra,
  type Expression,
} from '../../logic/index.js';
import { isInstant } from '../expressions/index.js';
import { splitOnEquality } from './split-on-equality.js';

/** Each conjunct of a filter goes down as far as its variables are sure to be bound, and at best into a match. */
export function pushFilters(node: Algebra): Algebra | undefined {
  if (node.kind !== 'filter') return undefined;
  const pushed = conjunctsOf(node.condition).reduce(pushCondition, node.input);
  return pushed.kind === 'filter' && pushed.input === node.input && pushed.condition === node.condition
    ? undefined
    : pushed;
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
      case 'lookup':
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
