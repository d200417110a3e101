import type { Rule } from '../../../logic/index.js';
import { ruleName } from '../rule-name.js';
import { firstBreach, type Breach } from './breach.js';

/** Acyclic dependencies: no rule can trigger itself, so each needs one turn. Takes the graph's recursive components. */
export function acyclicDependencies(cycles: readonly (readonly Rule[])[]): Breach | undefined {
  const [cycle = []] = cycles;
  return firstBreach(cycle, () => `can trigger itself${cycle[1] ? ` through ${ruleName(cycle[1])}` : ''}`);
}
