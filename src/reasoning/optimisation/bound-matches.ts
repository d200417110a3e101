import { certainVariables, mapChildren, type Algebra, type Match, type Variable } from '../../logic/index.js';

/**
 * Replaces each match, telling `change` which of its variables are sure to have values when it runs.
 * Parts of the tree that do not change keep their identity.
 */
export function mapBoundMatches(
  node: Algebra,
  outer: readonly Variable[],
  change: (match: Match, given: readonly Variable[]) => Algebra,
): Algebra {
  const given = outer.length > 0 ? certainVariables(node).filter((variable) => outer.includes(variable)) : outer;
  if (node.kind === 'match') return change(node, given);
  // Rows flow sideways through these. A slice takes its rows before it looks at any key.
  const sideways = node.kind === 'join' || node.kind === 'optional' || node.kind === 'exists' || node.kind === 'lookup';
  let known = node.kind === 'slice' ? given.filter((variable) => variable === node.per) : given;
  let changed = false;
  const mapped = mapChildren(node, (child) => {
    const next = mapBoundMatches(child, known, change);
    if (sideways) known = node.kind === 'lookup' ? [node.subject] : [...known, ...certainVariables(child)];
    changed ||= next !== child;
    return next;
  });
  return changed ? mapped : node;
}
