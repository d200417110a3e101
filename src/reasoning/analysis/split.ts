import type { Rule } from '../../logic/index.js';
import type { Analysis } from './analysis.js';
import { combineVerdicts } from './termination.js';

/** Chase the facts with `chased`, rewrite the query with `rewritten`, and evaluate the one on the other. */
export interface Split {
  readonly chased: readonly Rule[];
  readonly rewritten: readonly Rule[];
  /** A clause that says why both parts end. */
  readonly reason: string;
}

/**
 * The split that chases least: the components on which rewriting may not end, and all that they depend on. No chased
 * rule depends on a rewritten one, so no answer is lost. Undefined if no split is sure to end. A part may be empty.
 */
export function splitRules({ components }: Analysis): Split | undefined {
  const needed = new Set(components.flatMap((component, index) => (component.rewriting.ends ? [] : [index])));
  for (const index of needed) for (const earlier of components[index]!.dependsOn) needed.add(earlier);
  const below = components.filter((_, index) => needed.has(index));
  const above = components.filter((_, index) => !needed.has(index));
  const chase = combineVerdicts(below.map((component) => component.chase));
  if (!chase.ends) return undefined;

  const rewriting = combineVerdicts(above.map((component) => component.rewriting));
  const chased = below.flatMap((component) => component.rules);
  const rewritten = above.flatMap((component) => component.rules);
  const part = (rules: readonly Rule[], fate: string, reason: string): string[] =>
    rules.length === 0 ? [] : [`${rules.length} ${rules.length === 1 ? 'rule is' : 'rules are'} ${fate} (${reason})`];
  const parts = [...part(chased, 'chased', chase.reason), ...part(rewritten, 'rewritten', rewriting.reason)];
  return { chased, rewritten, reason: parts.join(' and ') || 'there are no rules' };
}
