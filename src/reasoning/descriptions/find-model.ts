import type { Terminology } from '../../logic/description.js';
import type { Term } from '../../logic/index.js';
import type { Deadline } from '../../store/index.js';
import { runSteps } from '../expansion/index.js';
import { Labels } from './labels.js';
import { Tableau } from './tableau.js';

export type Verdict = 'yes' | 'no' | 'unknown';

/** The logic is undecidable, so each question gets this many steps. */
export const TABLEAU_STEPS = 1_000_000;
const SMALL_SIZES = [1, 2, 3, 5];

export async function labelsOf(terminology: Terminology, deadline: Deadline): Promise<Labels> {
  const labels = new Labels();
  for (const inclusion of terminology) {
    await deadline.pause();
    labels.include(inclusion);
  }
  return labels;
}

export interface Finding {
  readonly verdict: Verdict;
  /** If the verdict is yes, the search that found the model. */
  readonly tableau: Tableau;
  /** Set if the tableau found a model, but one that could not be extended to all the rules. */
  readonly isPartial?: boolean;
}

/** A depth-first search can lose itself in an endless branch beside a tiny model, so after a while it tries those. */
export async function findModel(
  labels: Labels,
  goal: readonly Term[],
  steps: number,
  deadline: Deadline,
): Promise<Finding> {
  const tableau = new Tableau(labels, goal);
  const search = tableau.search();
  const share = steps / 10;
  let model = await runSteps(search, share, deadline);
  for (const size of model ? [] : SMALL_SIZES) {
    const small = new Tableau(labels, goal, size);
    const found = await runSteps(small.search(), share, deadline);
    if (found && found !== 'none') return { verdict: 'yes', tableau: small };
  }
  model ??= await runSteps(search, steps - share * (1 + SMALL_SIZES.length), deadline);
  return { verdict: model === undefined ? 'unknown' : model === 'none' ? 'no' : 'yes', tableau };
}
