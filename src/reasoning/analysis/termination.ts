import type { Rule } from '../../logic/index.js';
import { firstBreach, type Breach } from './properties/breach.js';
import { linear } from './properties/linear.js';
import { rangeRestricted } from './properties/range-restricted.js';
import { sticky } from './properties/sticky.js';
import { weaklyAcyclic } from './properties/weakly-acyclic.js';

/** Whether a strategy is sure to end on all facts and queries. If it is not, it still may end on the ones at hand. */
export interface Verdict {
  readonly ends: boolean;
  /** A clause that can follow "because". */
  readonly reason: string;
}

const NOT_RECURSIVE: Verdict = { ends: true, reason: 'no rule can trigger itself' };

/** The first rule that rewriting cannot use at all. */
export function unrewritable(rules: readonly Rule[]): Breach | undefined {
  return firstBreach(rules, (rule) => {
    if (rule.equalities.length > 0) return 'is an equality rule';
    if (rule.aggregation) return 'has an aggregate in its head';
    return rule.body.negated.length > 0 ? 'has a negation in its body' : undefined;
  });
}

/** For the rules of one component. */
export function chaseVerdict(rules: readonly Rule[], recursive: boolean): Verdict {
  if (!recursive) return NOT_RECURSIVE;
  if (!rangeRestricted(rules)) return { ends: true, reason: 'range-restricted' };
  const breach = weaklyAcyclic(rules);
  return breach ? { ends: false, reason: breach.reason } : { ends: true, reason: 'weakly acyclic' };
}

/** For the rules of one component. */
export function rewritingVerdict(rules: readonly Rule[], recursive: boolean): Verdict {
  const refused = unrewritable(rules);
  if (refused) return { ends: false, reason: `${refused.reason}, which rewriting cannot handle` };
  if (!recursive) return NOT_RECURSIVE;
  const notLinear = linear(rules);
  if (!notLinear) return { ends: true, reason: 'linear' };
  const notSticky = sticky(rules);
  if (!notSticky) return { ends: true, reason: 'sticky' };
  return {
    ends: false,
    reason: `recursive rules are neither linear (${notLinear.reason}) nor sticky (${notSticky.reason})`,
  };
}

/** A strategy ends on a set of rules if it ends on each component (Baget, Leclère, Mugnier and Salvat, 2011). */
export function combineVerdicts(verdicts: readonly Verdict[]): Verdict {
  const endless = verdicts.find((verdict) => !verdict.ends);
  if (endless) return endless;
  const grounds = new Set(verdicts.filter((verdict) => verdict !== NOT_RECURSIVE).map((verdict) => verdict.reason));
  if (grounds.size === 0) return NOT_RECURSIVE;
  return { ends: true, reason: `each group of recursive rules is ${[...grounds].sort().join(' or ')}` };
}
