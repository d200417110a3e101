import type { Algebra } from '../../logic/index.js';

/** The tree with rows in a fixed order, if it asks for an order or takes only some rows. Otherwise undefined. */
export function inFixedOrder(node: Algebra): Algebra | undefined {
  switch (node.kind) {
    case 'order':
      return node;
    case 'slice':
      return { ...node, input: inFixedOrder(node.input) ?? { kind: 'order', input: node.input, keys: [] } };
    case 'project':
    case 'distinct':
    case 'extend': {
      const input = inFixedOrder(node.input);
      return input && { ...node, input };
    }
    default:
      return undefined;
  }
}
