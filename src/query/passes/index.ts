import { mapChildren, type Algebra } from '../../logic/index.js';
import type { Run } from '../run.js';
import { aggregateEarly } from './aggregate-early.js';
import { leadWithUnion } from './lead-with-union.js';
import { mergeMatches } from './merge-matches.js';
import { narrowTests } from './narrow-tests.js';
import { pushFilters } from './push-filters.js';
import { splitAverages } from './split-averages.js';
import { splitLookups } from './split-lookups.js';

// A pass gives a tree with the same rows in place of a node, or undefined if it does not apply there.

/** These hold wherever the atoms are, so a prepared query runs them once. */
const LOGICAL: Readonly<Record<string, (node: Algebra) => Algebra | undefined>> = {
  'push filters': pushFilters,
  'merge matches': mergeMatches,
  'narrow tests': narrowTests,
  'split averages': splitAverages,
};

/** These are for a node that no store takes whole. */
const PHYSICAL: Readonly<Record<string, (node: Algebra, run: Run, isKeyed: boolean) => Algebra | undefined>> = {
  'split lookups': splitLookups,
  'aggregate early': aggregateEarly,
  'lead with union': leadWithUnion,
};

/** An equal tree that reads less. `onPass` hears the name of each pass that changes it. */
export function simplify(tree: Algebra, onPass?: (name: string) => void): Algebra {
  const node = mapChildren(tree, (child) => simplify(child, onPass));
  for (const [name, pass] of Object.entries(LOGICAL)) {
    const rewritten = pass(node);
    if (!rewritten) continue;
    onPass?.(name);
    return rewritten;
  }
  return node;
}

/** A node that leaves more of its work to the stores; undefined if there is none. */
export function rewriteForStores(node: Algebra, run: Run, isKeyed: boolean): Algebra | undefined {
  for (const name in PHYSICAL) {
    const rewritten = PHYSICAL[name]!(node, run, isKeyed);
    if (!rewritten) continue;
    run.report.step(`pass: ${name}`);
    return rewritten;
  }
  return undefined;
}
